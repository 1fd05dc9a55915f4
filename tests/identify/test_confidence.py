import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from acyl.identify.confidence import decoy_score, q_values, weigh
from acyl.identify.mass_errors import ACCURATE_PRECURSORS


def test_probabilities_by_hand():
    odds = weigh([math.log(6), math.log(3)])  # 6 : 3 : 1 for none
    assert odds.probabilities == pytest.approx([0.6, 0.3])
    assert (odds.rivals, odds.unlisted, odds.score) == pytest.approx((0.3, 0.1, math.log(6 / 4)))


def test_half_of_a_large_lead_counts():
    assert weigh([13.0]).score == pytest.approx(3 + 10 / 2)


def test_a_decoy_must_beat_the_real_candidates():
    assert decoy_score(2.0, []) == pytest.approx(2)
    assert decoy_score(2.0, [9.0]) < -4


def test_q_values_by_hand():
    scores = np.array([9.0, 8, 7, 6, 5])
    rivals = np.array([0, 0, 0.3, 0, 0])
    q = q_values(scores, rivals, np.zeros(5), np.array([5.5, -3.0]))
    assert q == pytest.approx([0, 0, 0.3 / 4, 0.3 / 4, 1.3 / 5])


def test_sure_calls_do_not_carry_a_doubtful_one():
    q = q_values(np.array([9.0] * 99 + [-0.4]), np.array([0.0] * 99 + [0.6]), np.zeros(100), np.empty(0))
    assert q[-1] == pytest.approx(0.6)


@given(
    st.lists(st.tuples(st.integers(0, 9), st.floats(0, 0.2), st.floats(0, 0.2)), min_size=1),
    st.lists(st.integers(0, 9)),
)
def test_q_values_are_the_least_rate_of_any_list_with_the_call(calls, decoys):
    def rate(cut):
        above = [call for call in calls if call[0] >= cut]
        unlisted = max(sum(call[2] for call in above), sum(decoy >= cut for decoy in decoys))
        return (sum(call[1] for call in above) + unlisted) / len(above)

    slow = [min(1, *(rate(other[0]) for other in calls if other[0] <= call[0])) for call in calls]
    assert q_values(*np.array(calls).T, np.array(decoys, float)) == pytest.approx(slow)


@pytest.mark.parametrize(("bias", "sigma"), [(0, 1), (-14, 4), (3, 8)])
def test_mass_errors_are_recovered_despite_wrong_matches(bias, sigma):
    rng = np.random.default_rng(1)
    exact = rng.uniform(400, 900, 300)
    errors = np.append(rng.normal(bias, sigma, 285), rng.uniform(-35, 35, 15))
    model = ACCURATE_PRECURSORS.fitted(exact, exact * (1 + errors * 1e-6))
    assert model.bias == pytest.approx(bias, abs=0.25 * sigma)
    assert 3 * sigma < model.window < 12 * sigma
