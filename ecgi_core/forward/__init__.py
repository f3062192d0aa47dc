"""From sources in the heart to potentials on the skin."""

from ecgi_core.forward.closed_forms import box_potentials, sphere_fields
from ecgi_core.forward.dipole import MV_PER_UNIT_SOURCE, DipoleModel
from ecgi_core.forward.interior import interior_rows, lie_between
from ecgi_core.forward.layers import bounded_layer
from ecgi_core.forward.muscle import MuscleConductor
from ecgi_core.forward.transfer import boundary_system, transfer_matrix

__all__ = [
    "MV_PER_UNIT_SOURCE",
    "DipoleModel",
    "MuscleConductor",
    "boundary_system",
    "bounded_layer",
    "box_potentials",
    "interior_rows",
    "lie_between",
    "sphere_fields",
    "transfer_matrix",
]
