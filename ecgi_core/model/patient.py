"""Whose recording or scan it is."""

import re
from dataclasses import dataclass


@dataclass(frozen=True)
class Patient:
    name: str = ""
    id: str = ""

    def __str__(self) -> str:
        return (
            f"{self.name} ({self.id})"
            if self.name and self.id and self.name != self.id
            else self.name or self.id
        )

    def differs_from(self, other: "Patient") -> bool:
        """By ID where both have one, or else by the words of the name. Unknown differs from nobody."""
        if self.id and other.id:
            return self.id.strip().casefold() != other.id.strip().casefold()
        ours, theirs = (set(re.findall(r"[^\W_]+", each.name.casefold())) for each in (self, other))
        return bool(ours and theirs) and not (ours <= theirs or theirs <= ours)
