"""Simulated recordings, made with a model that no inverse method uses."""

from ecgi_core.simulate.automaton import RADIUS_MM, automaton_beat, quasi_epicardium
from ecgi_core.simulate.beats import Chest, block_across
from ecgi_core.simulate.rhythms import (
    Simulation,
    ectopic_recording,
    paced_beat,
    septal_beat,
    steady_recording,
)
from ecgi_core.simulate.sites import SITES, direction_of, site_toward

__all__ = [
    "RADIUS_MM",
    "SITES",
    "Chest",
    "Simulation",
    "automaton_beat",
    "block_across",
    "direction_of",
    "ectopic_recording",
    "paced_beat",
    "quasi_epicardium",
    "septal_beat",
    "site_toward",
    "steady_recording",
]
