"""How a solve was regularised: its L-curve, or its misfit step by step."""

import numpy as np

from ecgi_core.model import SurfaceResult
from ecgi_viewer.content.pictures import FITTED_COLOUR, MEASURED_COLOUR, Curve, Panel, Plot, Sheet, Spot


def solver_panel(result: SurfaceResult) -> Panel:
    if (curve := result.curve) and result.weight:
        x, y = np.log10(np.maximum(100 * curve.misfits, 1e-9)), np.log10(np.maximum(curve.sizes, 1e-9))
        allowed = (curve.weights >= curve.limits[0]) & (curve.weights <= curve.limits[1])
        at_x, at_y = (float(np.interp(np.log(result.weight), np.log(curve.weights), each)) for each in (x, y))
        curves = (Curve(x, y, MEASURED_COLOUR, 1.0, dashed=True), Curve(x[allowed], y[allowed], None, 2.2))
        plot = Plot("L-curve", curves, "% misfit", "size", (Spot(at_x, at_y, FITTED_COLOUR),), log=True)
        return Panel(Sheet((plot,)), caption="solid: where a rule may choose")
    misfits = 100 * np.array(result.step_misfits)
    last = Spot(len(misfits), float(misfits[-1]), FITTED_COLOUR)
    steps = Curve(np.arange(1.0, len(misfits) + 1), misfits)
    return Panel(Sheet((Plot("Misfit", (steps,), "step", "%", (last,), y_range=(0, float(misfits.max()))),)))
