"""The application's tests use the example on coarser meshes, which solve several times sooner."""

import os
from dataclasses import replace

import pytest

import ecgi_core
from ecgi_core.anatomy.generated import generated_heart, generated_torso
from ecgi_core.geometry.locate import nearest_on
from tests.files import write_case


def coarsened(study):
    torso = generated_torso(800)
    positions = nearest_on(torso, study.electrodes.positions_mm).positions_mm
    return replace(
        study,
        torso=torso,
        heart=generated_heart(500),
        electrodes=replace(study.electrodes, positions_mm=positions),
    )


@pytest.fixture(scope="session")
def example(example):
    return coarsened(example)


@pytest.fixture(scope="session")
def raw_example(raw_example):
    return coarsened(raw_example)


@pytest.fixture(scope="session")
def solved_example(request):
    """A test that starts another process hands it over ready."""
    if path := os.environ.get("SOLVED_EXAMPLE"):
        return ecgi_core.open_study(path)
    return ecgi_core.reconstruct(ecgi_core.reconstruct(request.getfixturevalue("example")), "dipole")


@pytest.fixture(scope="session")
def example_folder(example, tmp_path_factory):
    return write_case(example, tmp_path_factory.mktemp("case"))
