"""Kernels that choose, among weighed chain combinations, those that a spectrum supports."""

import math

import numpy as np

from acyl.arrays import Ints, Record, Records
from acyl.identify.confidence import FURTHER_LEAD, TRUSTED_LEAD
from acyl.identify.records import MAX_PEAKS
from acyl.jit import inlined, kernel, lean

MAX_COMBINATIONS = 8
_LEAST_SHARE = 0.02
_VINYL_ETHER_EVIDENCE = 2.0  # log odds by which `P-` must beat the `O-` of the same formula
_FURTHER_EVIDENCE = 1.0  # log odds that a further combination must earn from peaks of its own


@lean
def _same_chains(a: Record, b: Record, chains: Records) -> bool:
    """`P-18:0` and `O-18:1` count as the same."""
    same = a.slots == b.slots
    for slot in range(a.slots):
        same = same and chains[a.chains[slot]].composition == chains[b.chains[slot]].composition
    return bool(same)


@lean
def _cautious_score(trial: Record, chains: Records) -> float:
    return float(trial.score - _VINYL_ETHER_EVIDENCE * chains[trial.chains[0]].vinyl)


@inlined
def _odds(difference: float) -> float:
    lead = min(abs(difference), TRUSTED_LEAD + FURTHER_LEAD * (abs(difference) - TRUSTED_LEAD), 50.0)
    return math.exp(math.copysign(lead, difference))


@lean
def _set_errors(trials: Records, no_chains: float, chains: Records) -> None:
    """Each trial against no chains at all, and against other readings of its strongest peak.

    Combinations of three or more chains normally share peaks, so there a complete one has no such rivals.
    """
    for trial in trials:
        right, wrong = 0.0, _odds(no_chains - trial.score)
        trial.outdone = False
        for other in trials:
            shares_peak = False
            for place in range(other.size):
                shares_peak |= other.peaks[place] == trial.top_peak
            if _same_chains(trial, other, chains):
                right += _odds(other.score - trial.score)
                trial.outdone |= _cautious_score(other, chains) > _cautious_score(trial, chains)
            elif shares_peak and not (
                trial.slots > 2 and trial.complete and other.candidate == trial.candidate
            ):
                wrong += _odds(other.score - trial.score)
        trial.error = wrong / (right + wrong)


@lean
def _copies(trial: Record, slot: int) -> int:
    copies = 0
    for other in range(trial.slots):
        copies += trial.chains[other] == trial.chains[slot]
    return copies


@lean
def _log_amount(trial: Record, left: np.ndarray, floor: float) -> float:
    """The mean log intensity per chain that is still unaccounted for."""
    total, counted = 0.0, 0
    for slot in range(trial.slots):
        if trial.amount[slot] >= 0:
            remaining = trial.amount[slot] * left[trial.anchor[slot]] if trial.anchor[slot] >= 0 else 0.0
            total += math.log(max(remaining / _copies(trial, slot), floor))
            counted += 1
    return total / counted


@kernel
def _set_shares(trials: Records, chosen: Ints) -> None:
    """Split each chain's intensity among the combinations that have it, by expectation maximisation."""
    supply, demand = np.zeros(MAX_PEAKS), np.zeros(MAX_PEAKS)
    for number in chosen:
        trial = trials[number]
        for slot in range(trial.slots):
            if trial.anchor[slot] >= 0:
                supply[trial.anchor[slot]] = trial.amount[slot]
    for _ in range(30 if len(chosen) > 1 else 1):
        demand[:] = 0.0
        for number in chosen:
            trial = trials[number]
            for slot in range(trial.slots):
                if trial.anchor[slot] >= 0:
                    demand[trial.anchor[slot]] += trial.share
        total = 0.0
        for number in chosen:
            trial, gathered = trials[number], 0.0
            for slot in range(trial.slots):
                if trial.anchor[slot] >= 0:
                    gathered += supply[trial.anchor[slot]] / demand[trial.anchor[slot]]
            trial.share *= gathered
            total += trial.share
        for number in chosen:
            trials[number].share /= total


@kernel
def choose_combinations(
    trials: Records, no_chains: float, weakest: float, chains: Records, chosen: Ints
) -> int:
    """Write the numbers of the supported trials to `chosen`, the most abundant first, and return how many.

    The most abundant goes first and takes its intensity away; a further one needs peaks of its own.
    """
    _set_errors(trials, no_chains, chains)
    left, used = np.ones(MAX_PEAKS), np.zeros(MAX_PEAKS, np.bool_)
    count = 0
    while count < MAX_COMBINATIONS:
        best, best_rank, best_amount = -1, -np.inf, 0.0
        for number in range(len(trials)):
            trial = trials[number]
            if trial.outdone:
                continue
            own = trial.log_prior
            for place in range(trial.size):
                own += 0.0 if used[trial.peaks[place]] else trial.gains[place]
            if count > 0:
                repeats = False
                for earlier in chosen[:count]:
                    repeats |= _same_chains(trial, trials[earlier], chains)
                if repeats or not trial.complete or trial.error > 0.2 or own < _FURTHER_EVIDENCE:
                    continue
            amount = _log_amount(trial, left, 0.3 * weakest)
            rank = amount + 2 * math.log(1.001 - trial.error) + 0.15 * trial.log_prior
            if rank > best_rank:
                best, best_rank, best_amount = number, rank, amount
        if best < 0 or (count > 0 and math.exp(best_amount) < _LEAST_SHARE * trials[chosen[0]].share):
            break
        trial = trials[best]
        trial.share = math.exp(best_amount)
        for place in range(trial.size):
            used[trial.peaks[place]] = True
        for slot in range(trial.slots):
            if trial.anchor[slot] >= 0:
                left[trial.anchor[slot]] = max(
                    left[trial.anchor[slot]] - 0.8 * trial.share / trial.amount[slot], 0.0
                )
        chosen[count] = best
        count += 1
    _set_shares(trials, chosen[:count])
    return count
