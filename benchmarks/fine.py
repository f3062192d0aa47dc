"""A study on `fine-geometry`, which has no signals of its own."""

from functools import cache

import numpy as np

from benchmarks.cases import DATA
from ecgi_core import Study
from ecgi_core.geometry.shapes import solid_centre
from ecgi_core.intake.inputs import with_files
from ecgi_core.io.reading import NO_OPTIONS
from ecgi_core.model.signals import Recording
from ecgi_core.simulate.conductor import source_fields
from ecgi_core.simulate.sites import direction_of, epicardial_site
from ecgi_core.simulate.ventricles import action_potentials_mv, generated_ventricles, usual_recovery_ms
from ecgi_core.study.edits.beat import prepared

FOLDER = DATA / "cases" / "fine-geometry"
SAMPLES = 1000


@cache
def fine_study(site: str = "lv-anterior") -> Study:
    """The generated ventricles' paced beat, shrunk into this heart: one second on 200 leads."""
    files = {
        role: (FOLDER / name, NO_OPTIONS)
        for role, name in (("torso", "torso.ply"), ("heart", "heart.ply"), ("electrodes", "electrodes.csv"))
    }
    study, ventricles = with_files(Study("Fine geometry"), files), generated_ventricles()
    assert study.torso is not None
    assert study.heart is not None
    assert study.electrodes is not None
    cells_mm = solid_centre(study.heart) + 0.7 * (ventricles.cells_mm - ventricles.cells_mm.mean(axis=0))
    fields = ventricles.membrane_fields(source_fields(study.torso, study.electrodes.positions_mm, cells_mm))
    activation = 200 + ventricles.spread_from(epicardial_site(direction_of(site)))
    leads = fields @ action_potentials_mv(
        activation, usual_recovery_ms(activation), np.arange(float(SAMPLES))
    )
    leads += np.random.default_rng(0).normal(0, 0.006, leads.shape)
    return prepared(study.with_map(recording=Recording(study.electrodes.names, 1000, leads)))
