"""Which way a bare matrix of signals runs."""

import numpy as np

from ecgi_core.io.reading import ORIENTATIONS, ReadOptions, Remarks
from ecgi_core.model import CHANNELS, Floats, InputError

ROWS, COLUMNS = ORIENTATIONS
_DECISIVE = 4.0
_SAMPLED = 600


def _step_size(matrix: Floats) -> float:
    """The typical step along the rows, against the spread of all the values."""
    steps = np.abs(np.diff(matrix, axis=1)).mean(axis=1)
    return float(np.median(steps)) + 1e-30


def leads_by_samples(
    matrix: Floats, options: ReadOptions, remarks: Remarks, convention: str | None = None
) -> Floats:
    """The shape alone does not tell: 512 leads may have 608 samples. But a signal is smooth in time.

    `convention` is the orientation that the format prescribes, if it does.
    """
    matrix = np.atleast_2d(matrix)
    rows, columns = matrix.shape
    if options.orientation:
        orientation = options.orientation
    elif min(rows, columns) == 1 or max(rows, columns) > CHANNELS.most:
        orientation = ROWS if columns > rows else COLUMNS
    else:
        corner = np.nan_to_num(matrix[:_SAMPLED, :_SAMPLED].astype(np.float64), posinf=0, neginf=0)
        rows_smoother = _step_size(corner.T) / _step_size(corner)
        by_signal = ROWS if rows_smoother > _DECISIVE else COLUMNS if rows_smoother < 1 / _DECISIVE else None
        by_shape = ROWS if columns > _DECISIVE * rows else COLUMNS if rows > _DECISIVE * columns else None
        verdicts = {verdict for verdict in (by_signal, by_shape, convention) if verdict}
        orientation = by_signal or convention or by_shape or (ROWS if rows_smoother > 1 else COLUMNS)
        if len(verdicts) != 1:
            reason = f"It is not clear whether the leads are the {rows} rows or the {columns} columns."
            remarks.doubt("orientation", by_signal or "", reason)
        elif not convention:
            remarks.doubt(
                "orientation",
                orientation,
                f"The leads were taken to be the {orientation} of the {rows} × {columns} matrix.",
                blocks=False,
            )
    leads = matrix if orientation == ROWS else matrix.T
    if len(leads) > CHANNELS.most:
        raise InputError(
            f"With the leads in {orientation} there would be {len(leads):,} of them, "
            f"and the limit is {CHANNELS.most:,} (--orientation)."
        )
    return leads
