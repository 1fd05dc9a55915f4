import numpy as np
import pytest

from acyl.identify.retention import fit_retention
from acyl.lipids.classes import built_in_classes
from acyl.lipids.shorthand import read_name


def pc(carbons, bonds):
    return read_name(f"PC {carbons}:{bonds}", built_in_classes().classes.values())


def true_time(carbons, bonds):
    """A gradient that flattens."""
    return 12 * np.log((carbons - 1.8 * bonds) / 15)


SERIES = [(carbons, bonds) for carbons in range(30, 41, 2) for bonds in range(0, 5)]


def test_a_missing_member_is_predicted():
    model = fit_retention([(pc(*s), true_time(*s), 1.0) for s in SERIES if s != (36, 2)], 0.1, 15)
    for sums in [(36, 2), (35, 1)]:
        assert model.predict(pc(*sums)).rt == pytest.approx(true_time(*sums), abs=0.05)


def test_a_parallel_series_of_wrong_names_does_not_bend_the_fit():
    wrong = [
        (pc(c, b), true_time(c - 5, b), 1.0)
        for c, b in [(37, 1), (39, 2), (41, 3), (41, 2), (43, 4), (39, 1)]
    ]
    model = fit_retention([(pc(*s), true_time(*s), 1.0) for s in SERIES] + wrong, 0.1, 15)
    for lipid, rt, _ in wrong:
        prediction = model.predict(lipid)
        assert abs(rt - prediction.rt) > 6 * prediction.sigma


def test_doubt_grows_away_from_the_known_and_a_small_class_has_no_model():
    model = fit_retention([(pc(*s), true_time(*s), 1.0) for s in SERIES], 0.1, 15)
    assert model.predict(pc(52, 0)).sigma > 2 * model.predict(pc(35, 2)).sigma
    assert (
        fit_retention([(pc(*s), true_time(*s), 1.0) for s in SERIES[:4]], 0.1, 15).predict(pc(30, 0)) is None
    )
