import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from surveys_by_hand import gaussian, gaussian_area

from acyl.quantify.flags import in_blank
from acyl.quantify.integration import TARGET, integrate
from acyl.signal.points import Points

TIMES = np.arange(0, 3, 0.01)


def area(raw, start, end, own=None, detected=False):
    seen = raw > 0
    columns = (np.full(seen.sum(), 700), raw[seen], (raw if own is None else own)[seen])
    points = Points(TIMES, np.append(0, np.cumsum(seen)), *(column.astype(np.float32) for column in columns))
    return integrate(points, np.array([(700.001, start, end, detected)], TARGET), 12, 0.1)["area"][0]


@given(st.lists(st.floats(1, 1e6), min_size=2, max_size=30), st.integers(100, 150))
def test_a_lone_peak_is_the_sum_of_its_points(values, first):
    raw = np.zeros(len(TIMES))
    raw[first : first + len(values)] = values
    assert area(raw, TIMES[first - 2], TIMES[first + len(values) + 2]) == pytest.approx(
        sum(values) * 0.6, rel=1e-5
    )


def test_background_and_isotopes_are_taken_off_and_a_dropped_point_is_bridged():
    peak = gaussian(TIMES, 1.5, 1e6)
    dropped = np.where(np.arange(len(TIMES)) == 147, 0, peak)
    assert area(peak + 2e5, 1.3, 1.7) == pytest.approx(gaussian_area(1e6), rel=0.01)
    assert area(3 * peak, 1.3, 1.7, own=peak) == pytest.approx(gaussian_area(1e6), rel=0.01)
    assert area(dropped, 1.3, 1.7) == pytest.approx(gaussian_area(1e6), rel=0.01)


def test_a_gap_without_a_signal_of_its_own_stays_empty():
    peak = gaussian(TIMES, 1.5, 1e6)
    assert np.isnan(area(np.zeros(len(TIMES)), 1.3, 1.7))
    assert np.isnan(area(np.full(len(TIMES), 1e5), 1.3, 1.7))
    assert np.isnan(area(peak, 1.55, 1.9))  # the flank of another peak
    assert np.isnan(area(peak, 1.3, 1.7, own=0.03 * peak))


def test_in_blank_is_under_three_times_the_blank():
    areas = np.array([[290, 290, 100], [310, 310, 100], [5, 5, np.nan]])
    assert in_blank(areas, np.array([False, False, True])).tolist() == [True, False, False]
