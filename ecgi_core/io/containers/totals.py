"""The rows of totals and means that a spreadsheet's user adds to a table."""

import re

import numpy as np

from ecgi_core.model import Floats

_LABEL = re.compile(
    r"((grand|sub) ?)?(totals?|totale|totaal|sums?|summe|somme|somma|suma|gesamt\w*|ergebnis|mean|average|avg"
    r"|mittelwert|moyenne|media|promedio|median|centroid|min(imum)?|max(imum)?|std|stdev|count"
    r"|итого?|всего|сумма|среднее|合計|合计|总计|平均|σ|∑)\W*",
    re.IGNORECASE,
)
_FEWEST_ROWS = 10


def is_total_label(cell: str) -> bool:
    return _LABEL.fullmatch(cell) is not None


def ends_in_totals(rows: Floats) -> bool:
    """Whether the last row, though it has no label, holds the sums or the means of the others."""
    if len(rows) <= _FEWEST_ROWS:
        return False
    filled = np.isfinite(rows[-1]) & np.isfinite(rows[:-1]).any(axis=0)
    body, last = rows[:-1, filled], rows[-1, filled]
    low, high, sums = np.nanmin(body, axis=0), np.nanmax(body, axis=0), np.nansum(body, axis=0)
    spread = high - low
    # A sum may be of values that were rounded afterwards. A loose fit counts only if it could be no sample.
    is_sum = np.abs(last - sums) <= 0.01 * np.abs(sums) + 0.05 * spread
    if is_sum.sum() > 0.6 * len(last) and (is_sum & ((last > high + spread) | (last < low - spread))).any():
        return True
    telling = (spread > 0) & (last != 0)
    return telling.sum() > 1 and any(
        np.allclose(last[telling], total[telling], rtol=1e-4, atol=0)
        for total in (sums, np.nanmean(body, axis=0))
    )
