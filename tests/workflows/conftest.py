import csv

import pytest

import acyl
from acyl.simulate import Design
from acyl.workflows.simulate import write_simulated_study


@pytest.fixture(scope="session")
def plasma(tmp_path_factory):
    """A simulated study, analysed once."""
    study = write_simulated_study(tmp_path_factory.mktemp("plasma") / "étude 1", Design(samples=4))
    return study, acyl.run_study(study, study.parent / "results")


@pytest.fixture
def analyse(tmp_path):
    """Simulate a design, analyse it, and return the results and the truth."""

    def run(settings=None, **design):
        study = write_simulated_study(tmp_path / "study", Design(**design))
        with (study / "truth.tsv").open(encoding="utf-8") as stream:
            truth = list(csv.DictReader(stream, delimiter="\t"))
        return acyl.run_study(study, tmp_path / "results", settings=settings), truth

    return run
