"""Densities of a single or a double layer of sources on the heart (Zhikhareva et al. 2020).

The density z minimises the paper's equation 4, |Az − leads|² + α|z|², with another norm of z.
"""

from dataclasses import replace

import numpy as np

from ecgi_core.forward import bounded_layer
from ecgi_core.inverse.problem import Problem
from ecgi_core.inverse.regularisation import Tikhonov
from ecgi_core.inverse.surface import regularised_result
from ecgi_core.model import SILENT, Floats, Progress, Surface, SurfaceResult, TikhonovSettings

_LIMITS = (0.02, 0.2)
"""Of the weight, as in `WEIGHT_LIMITS`, and chosen on the same cases."""


def layer_decomposition(forward: Floats, heart: Surface, order: int) -> Tikhonov:
    """Its densities have a mean of zero over the heart."""
    areas = heart.vertex_areas_mm2
    if order:
        tikhonov = Tikhonov.of(forward, heart, order)
    else:
        # A plain penalty draws every source toward the nearest skin; this one costs each what it is heard.
        heard = np.linalg.norm(forward, axis=0) / areas
        tikhonov = Tikhonov.of_spread(forward, forward.T / (areas * heard)[:, None], _LIMITS)
    patterns = tikhonov.source_patterns
    return replace(tikhonov, source_patterns=patterns - areas @ patterns / areas.sum())


def map_layer(
    quantity: str, problem: Problem, settings: TikhonovSettings, progress: Progress = SILENT
) -> SurfaceResult:
    def decompose() -> Tikhonov:
        modelling = progress.part(0, 0.9, "Modelling the torso")
        forward = bounded_layer(problem.torso, problem.heart, problem.mixing.toarray(), quantity, modelling)
        return layer_decomposition(forward, problem.heart, settings.order or 0)

    return regularised_result(problem, settings, quantity, quantity, decompose)
