"""The most that any file may hold. A reader checks what a header claims before it allocates anything."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from ecgi_core.model.errors import InputError


@dataclass(frozen=True)
class Limit:
    most: int
    what: str
    remedy: str

    def check(self, *factors: int) -> None:
        """Refuses a count, given as its factors so that no fixed-width product overflows."""
        if (count := math.prod(map(int, factors))) > self.most:
            raise LimitError(
                f"It claims {count:,} {self.what}, and the limit is {self.most:,}. "
                f"If it is not damaged, {self.remedy}."
            )


class LimitError(InputError):
    """A file that is larger than the product takes, or says so."""


CHANNELS = Limit(2048, "channels", "export fewer of them")
SAMPLES = Limit(1_000_000_000, "samples in all", "export a shorter part")
PIXELS = Limit(4096**2, "pixels an image", "export the series at a lower resolution")
SLICES = Limit(20_000, "slices", "export the chest alone, or thicker slices")
VOXELS = Limit(2_000_000_000, "voxels", SLICES.remedy)
VERTICES = Limit(2_000_000, "vertices", "simplify it in a mesh editor")
FACES = Limit(2 * VERTICES.most, "faces", VERTICES.remedy)
BYTES = Limit(16_000_000_000, "bytes unpacked", "keep only what is needed in it")
MEMBER_BYTES = Limit(2_000_000_000, "bytes in one DICOM file", "export it as one file a slice")
INDEX_BYTES = Limit(100_000_000, "bytes of settings and notes", "use an earlier copy")
_LARGEST_BOX_MM = (1200.0, 1200.0, 2500.0)


def check_signals(channels: int, samples: int) -> None:
    """`samples` a channel."""
    CHANNELS.check(channels)
    SAMPLES.check(channels, samples)


def check_extent(sides_mm: Iterable[float]) -> None:
    """Bounds the grids that volumes and outlines are resampled on, which their own sizes do not."""
    sides = [float(side) for side in sides_mm]
    if not all(side <= most for side, most in zip(sorted(sides), _LARGEST_BOX_MM, strict=True)):
        raise LimitError(
            f"It claims to span {' × '.join(f'{side:.4g}' for side in sides)} mm, which no body does: "
            "its stated spacing or positions cannot be right."
        )
