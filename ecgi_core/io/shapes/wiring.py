"""map3d's wiring: which channel each point has (`channels`), and which points are leads (`leadlinks`)."""

from dataclasses import replace

import numpy as np

from ecgi_core.io.reading import Remarks
from ecgi_core.io.shapes.raw_geometry import RawGeometry
from ecgi_core.model import Floats, InputError, counted, listed


def wired(raw: RawGeometry, channels: Floats | None, links: Floats | None, remarks: Remarks) -> RawGeometry:
    """The points that are electrodes, each named by its channel.

    `channels` has a number for each point. `links` has a row for each lead: its number, and its point's.
    """
    every = np.arange(1, len(raw.points) + 1)
    if links is not None and not np.isin(links[:, 1], every).all():
        raise InputError(f"It links leads to vertices outside 1 to {len(every):,}, the points that it has.")
    if channels is not None and (channels.shape != every.shape or np.nan_to_num(channels % 1).any()):
        raise InputError(
            f"Its wiring does not give one channel's number to each of its {len(every):,} points."
        )
    points = every if links is None else links[:, 1].astype(int)
    if channels is not None and (links is None or (channels != every).any()):
        numbers = channels[points - 1]
        if (numbers != points).any():
            remarks.note("Each point is named by the channel that it is wired to.")
        if loose := [str(point) for point in points[~(numbers > 0)]]:
            remarks.note(
                f"Left out, as wired to no channel: {counted(len(loose), 'point')} ({listed(loose)})."
            )
        points, numbers = points[numbers > 0], numbers[numbers > 0]
    elif links is not None:
        numbers = links[:, 0]
    else:
        return raw
    names = tuple(f"{number:.0f}" for number in numbers)
    return replace(raw, points=raw.points[points - 1], triangles=None, names=names)
