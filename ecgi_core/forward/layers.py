"""What electrodes on a bounded torso read from a layer of sources on the heart (Zhikhareva et al. 2020)."""

from ecgi_core.forward.dipole import CONDUCTIVITY_S_M
from ecgi_core.forward.integrals import layer_matrices
from ecgi_core.forward.transfer import boundary_response
from ecgi_core.model import SILENT, SINGLE_LAYER, Floats, Progress, Surface


def unbounded_layer(heart: Surface, quantity: str, targets_mm: Floats, progress: Progress = SILENT) -> Floats:
    """Targets × vertices, in mV per µA/mm² of outflowing current, or per µA/mm of outward moment.

    The paper's equation 1: ∫ density / r, or ∫ density ∂(1/r)/∂n, over 4πσ. Its sums over patches
    (equation 3) are replaced by the integrals of linear elements.
    """
    layers = layer_matrices(heart, targets_mm, progress)
    return (layers.single if quantity == SINGLE_LAYER else -layers.double) / CONDUCTIVITY_S_M


def bounded_layer(
    torso: Surface, heart: Surface, mixing: Floats, quantity: str, progress: Progress = SILENT
) -> Floats:
    """Electrodes × vertices, against the electrodes' mean.

    It reads only the density less its mean: no net current can leave an insulated torso, and a uniform
    double layer is silent.
    """
    response = boundary_response(torso, mixing - mixing.mean(axis=0), progress.part(0, 0.6))
    fields = response @ unbounded_layer(heart, quantity, torso.vertices_mm, progress.part(0.6, 1))
    shares = heart.vertex_areas_mm2 / heart.vertex_areas_mm2.sum()
    balanced: Floats = fields - fields.sum(axis=1, keepdims=True) * shares
    return balanced
