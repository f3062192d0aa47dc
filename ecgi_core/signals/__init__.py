"""From a recording to a beat with its wave boundaries."""

from ecgi_core.signals.averaging import average_beats
from ecgi_core.signals.beat import chosen_group, make_beat, raw_source
from ecgi_core.signals.cleaning import Cleaned
from ecgi_core.signals.filters import low_passed
from ecgi_core.signals.listing import list_beats
from ecgi_core.signals.mains import MAINS_HZ
from ecgi_core.signals.marks import marks_of, with_mark_at, with_wave_toggled
from ecgi_core.signals.rhythm import Rhythm
from ecgi_core.signals.spikes import without_spikes
from ecgi_core.signals.vector import (
    FRANK_TO_LPS,
    FRANK_WEIGHTS,
    VectorLeads,
    lead_system,
    standard_name,
    vector_leads,
)

__all__ = [
    "FRANK_TO_LPS",
    "FRANK_WEIGHTS",
    "MAINS_HZ",
    "Cleaned",
    "Rhythm",
    "VectorLeads",
    "average_beats",
    "chosen_group",
    "lead_system",
    "list_beats",
    "low_passed",
    "make_beat",
    "marks_of",
    "raw_source",
    "standard_name",
    "vector_leads",
    "with_mark_at",
    "with_wave_toggled",
    "without_spikes",
]
