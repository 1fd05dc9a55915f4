"""From scores to probabilities and q-values."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from acyl.arrays import Floats

# A decoy is a candidate made half a CH2 heavier. No lipid of its class has that mass, yet it lies among real
# lipids and keeps its head group, chains and losses, as a wrongly named relative would.
DECOY_SHIFT = 7.007825
# Scores add up fragments as if each were independent of the others, which overstates a large lead.
TRUSTED_LEAD, FURTHER_LEAD = 3.0, 0.5
_LISTED_UP_TO, _UNLISTED_UP_TO = 0.5, 0.25


class Odds(NamedTuple):
    """How the best of several hypotheses about one ion stands."""

    score: float  # its log odds against all else
    rivals: float  # the probability that another candidate is right
    unlisted: float  # the probability that no candidate is
    probabilities: list[float]  # of each hypothesis


def weigh(scores: Sequence[float]) -> Odds:
    """`scores` are log odds against "none of these"; the first is the one in question."""
    top = max(*scores, 0.0)
    weights = [_weight(top - score) for score in scores]
    unlisted, rivals = _weight(top), sum(weights[1:])
    total = weights[0] + rivals + unlisted
    return Odds(
        math.log(weights[0] / (rivals + unlisted)),
        rivals / total,
        unlisted / total,
        [w / total for w in weights],
    )


def _weight(behind: float) -> float:
    return math.exp(-min(behind, TRUSTED_LEAD + FURTHER_LEAD * (behind - TRUSTED_LEAD), 100))


def decoy_score(score: float, target_scores: Sequence[float]) -> float:
    """A decoy's log odds against the real candidates of the same ion, and against none of them."""
    return weigh([score, *target_scores]).score


def q_values(scores: Floats, rivals: Floats, unlisted: Floats, decoy_scores: Floats) -> Floats:
    """For each call, the lowest false discovery rate of a list that includes it.

    Among the n best calls, the wrong ones are those where a rival candidate is right, summed from the
    probabilities, plus those where none is, counted by the decoys that score as well (or summed from the
    probabilities, if that gives more). A call that is more likely wrong than right, or has one chance
    in four of being no listed lipid at all, gets at least its own error probability, so that a long list of
    sure calls cannot carry it.
    """
    order = np.argsort(-scores, kind="stable")
    decoys = np.searchsorted(np.sort(-decoy_scores), -scores[order], side="right")
    wrong = np.cumsum(rivals[order]) + np.maximum(np.cumsum(unlisted[order]), decoys)
    last_tie = np.searchsorted(-scores[order], -scores[order], side="right") - 1
    rates = (wrong / np.arange(1, len(scores) + 1))[last_tie]
    q = np.empty(len(scores))
    q[order] = np.minimum.accumulate(rates[::-1])[::-1]
    errors = rivals + unlisted
    return np.minimum(
        np.where((errors > _LISTED_UP_TO) | (unlisted > _UNLISTED_UP_TO), np.maximum(q, errors), q), 1.0
    )


def q_values_from_errors(errors: Floats) -> Floats:
    """The same from error probabilities alone."""
    return q_values(-errors, errors, np.zeros(len(errors)), np.empty(0))
