"""Kernels that weigh one candidate ion against one spectrum. The model is described in docs/identification.md."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from acyl.arrays import Ints, layout
from acyl.identify.peak_lists import HIGHEST_MZ, SEEN, error_density, error_unit
from acyl.identify.records import MAX_CHAIN_FRAGMENTS, MAX_COMBINATION_PEAKS, MAX_PEAKS, PEAK, TRIAL, VIEW, SpaceArrays
from acyl.arrays import Record, Records
from acyl.jit import inlined, kernel, lean
from acyl.lipids.classes import MAX_CHAINS

NONE = -1e9  # the logarithm of zero
MAIN, USUAL, MINOR, UNSPECIFIC = 0, 1, 2, 4
_MAIN_LEVEL = 0.15  # of the strongest fragment: a main fragment weaker than this loses credit
_DOMINANT_LEVEL = 0.7  # and so does a minor or rare one that is stronger than this
_EXPLAINED_WEIGHT, _EXPLAINED_PIVOT = 7.0, 0.45
_CHAINS_SHOWN = (0.9, 0.7, 0.4, 0.15, 0.01)  # how often any chain shows, by its strongest fragment
_OWN_EVIDENCE = 3.0  # what a lipid must gain from peaks that no other has accounted for
_CHAINS_TRIED = (1, 24, 24, 14, 8)  # the best-supported chains per slot, by the number of slots
_MOST_ORDERINGS = (0.0, 0.0, 0.7, 1.8, 3.2)  # log n!
MAX_TRIALS = 400

MATCH = layout(peak="i8", gain="f8", needs="i8", tells_sn="?")
# What the spectrum says of one chain: whether it has main or usual fragments, and whether one was found.
SUPPORT = layout(matches="i8", absent="f8", gain="f8", expected="?", shown="?", stamp="i8")
OUTCOME = layout(
    score="f8",
    unlisted="f8",  # the score of a relative that is not among the candidates
    no_chains="f8",  # the part of `score` in which no chain shows
    best="f8",  # the largest part of `score`, which the fields below describe
    fragments="f8",
    explained="f8",
    own_intensity="f8",
    matched="i8",
)


class Workspace(NamedTuple):
    peaks: Records
    peak_index: Ints
    views: Records  # one record
    support: Records  # by slot and chain of its pool
    matches: Records
    tried: NDArray[np.int64]
    trials: Records
    head_peaks: Ints
    counters: NDArray[np.int64]


def new_workspace(space: SpaceArrays) -> Workspace:
    largest_pool = int(np.diff(space.pool_starts).max())
    return Workspace(
        np.zeros(MAX_PEAKS, PEAK),
        np.full(HIGHEST_MZ, MAX_PEAKS, np.int64),
        np.zeros(1, VIEW),
        np.zeros((MAX_CHAINS, largest_pool), SUPPORT),
        np.zeros((MAX_CHAINS, largest_pool, MAX_CHAIN_FRAGMENTS), MATCH),
        np.zeros((MAX_CHAINS, max(_CHAINS_TRIED) + 1), np.int64),
        np.zeros(MAX_TRIALS + 1, TRIAL),
        np.zeros(MAX_PEAKS + 1, np.int64),
        np.zeros((4, MAX_CHAINS), np.int64),
    )


@inlined
def add_logs(a: float, b: float) -> float:
    high, low = max(a, b), min(a, b)
    return high if high - low > 20 else high + math.log1p(math.exp(low - high))


@inlined
def _first_in_reach(peaks: Records, index: Ints, view: Record, errors: Record, mz: float) -> int:
    if not 1.0 < mz < HIGHEST_MZ:
        return -1
    unit = error_unit(errors, mz)
    low, high = mz + (errors.bias - errors.window) * unit, mz + (errors.bias + errors.window) * unit
    place = index[int(low)]
    while place < view.peaks and peaks[place].mz < low:
        place += 1
    return int(place) if place < view.peaks and peaks[place].mz <= high else -1


@lean
def _best_match(
    peaks: Records, first: int, view: Record, errors: Record, fragment: Record, mz: float, background: float
) -> tuple[int, float]:
    """The peak that best fits a fragment and the log odds it gives, or -1 if its absence is more likely.

    `background` is that of the fragment's chain, where the lipid has several; else 0.
    """
    strength = fragment.strength[view.activation]
    high = mz + (errors.bias + errors.window) * error_unit(errors, mz)
    best, best_gain = -1, min(view.absent[strength], -1.0)
    for place in range(first, view.peaks):
        peak = peaks[place]
        if peak.mz > high:
            break
        if peak.is_precursor != fragment.is_precursor:
            continue
        density, level = error_density(errors, mz, peak.mz, 0.0), peak.intensity / max(view.strongest, view.weakest)
        chance = fragment.chance
        if fragment.per_mz == 0:  # weak ions of common chains turn up in any lipid's spectrum
            chance += SEEN[strength] * background * (0.5 if level < _MAIN_LEVEL else 0.1)
        odds = SEEN[strength] * density / (peak.rivals + chance * density)
        if strength == MAIN and not fragment.is_precursor:
            # A chain's fragment is weak when its combination is a minor one; a head group has no such excuse.
            odds *= min(1.0, level / (_MAIN_LEVEL * view.purity)) ** (1 if background else 2)
        elif MINOR <= strength < UNSPECIFIC and level > _DOMINANT_LEVEL:
            odds *= SEEN[strength] ** 0.5
        gain = math.log(odds + 1e-30)
        if chance > SEEN[strength] and odds > 0.5 * SEEN[strength] / chance:
            gain = 0.0  # a fragment that is common elsewhere proves nothing, but does no harm either
        if gain > best_gain:
            best, best_gain = place, gain
    if best >= 0 and (strength == UNSPECIFIC or peaks[best].shared):
        best_gain = 0.0
    return best, best_gain


@inlined
def _explained_share(view: Record, weight: float, precursor: float) -> float:
    share = (weight + precursor) / max(view.total + (view.precursor_weight if precursor > 0 else 0.0), 1e-30)
    return float(min(share / view.purity, 1.0))


@inlined
def _explained_score(view: Record, share: float) -> float:
    return _EXPLAINED_WEIGHT * math.sqrt(view.purity) * (share - _EXPLAINED_PIVOT)


@lean
def _weigh_chain(
    fragments: Records, chain: Record, shares_lipid: bool, mz: float, errors: Record, support: Record, matches: Records, work: Workspace
) -> None:
    view, peaks, index = work.views[0], work.peaks, work.peak_index
    support.matches, support.absent, support.gain = 0, 0.0, chain.log_share
    support.expected = support.shown = False
    for fragment in fragments:
        if not (fragment.oxygens[0] <= chain.oxygens < fragment.oxygens[1] and fragment.bonds[0] <= chain.bonds < fragment.bonds[1]):
            continue
        target = fragment.offset + fragment.per_mz * mz + fragment.per_chain * chain.mass
        if target < view.lowest_mz:
            continue
        strength = fragment.strength[view.activation]
        support.expected |= strength <= USUAL
        peak, gain = _first_in_reach(peaks, index, view, errors, target), 0.0
        if peak >= 0:
            peak, gain = _best_match(peaks, peak, view, errors, fragment, target, chain.background * shares_lipid)
        if peak < 0:
            support.absent += view.absent[strength]
            continue
        match = matches[support.matches]
        match.peak, match.gain, match.needs, match.tells_sn = peak, gain, fragment.needs, fragment.tells_sn
        support.matches += 1
        support.shown |= strength <= USUAL
        support.gain += gain + _EXPLAINED_WEIGHT * peaks[peak].weight / max(view.total, peaks[peak].weight)
    support.gain += support.absent


@lean
def _try_chains(
    space: SpaceArrays, candidate: Record, slot: int, mz: float, errors: Record, stamp: int, work: Workspace
) -> int:
    """List in `work.tried` the chains that some peak speaks for, the best first, and return how many.

    There are far fewer peaks than chains, so each peak is asked which chain it would mean as each of the
    stronger fragments.
    """
    rule, view, peaks, supports, tried = space.rules[candidate.rule], work.views[0], work.peaks, work.support, work.tried
    pool, fragments = rule.pool[slot], space.fragments[rule.start[slot] : rule.end[slot]]
    chains, from_mass, listed = space.chains, space.chain_from_mass[pool], 0
    first, end = space.pool_starts[pool], space.pool_starts[pool + 1]
    telling = UNSPECIFIC
    for fragment in fragments:
        telling = min(telling, max(fragment.strength[view.activation], USUAL))
    for fragment in fragments:
        if fragment.strength[view.activation] > telling or fragment.oxygens[0] > candidate.oxygens or fragment.bonds[0] > candidate.bonds:
            continue
        per_da, start = 1 / fragment.per_chain, fragment.offset + fragment.per_mz * mz
        for peak in peaks[: view.peaks]:
            mass, reach = (peak.unbiased_mz - start) * per_da, peak.reach * abs(per_da)
            if not 0 <= mass - reach < len(from_mass):
                continue
            for number in range(from_mass[int(mass - reach)], end):
                chain = chains[number]
                if chain.mass > mass + reach:
                    break
                support = supports[slot, number - first]
                fits = chain.carbons <= candidate.carbons and chain.bonds <= candidate.bonds and chain.oxygens <= candidate.oxygens
                if chain.mass < mass - reach or support.stamp == stamp or not fits:
                    continue
                support.stamp = stamp
                _weigh_chain(fragments, chain, rule.slots > 1, mz, errors, support, work.matches[slot, number - first], work)
                if support.matches and support.gain > chain.log_share:
                    place = listed
                    while place > 0 and supports[slot, tried[slot, place - 1]].gain < support.gain:
                        tried[slot, place] = tried[slot, place - 1]
                        place -= 1
                    tried[slot, place] = number - first
                    listed = min(listed + 1, _CHAINS_TRIED[rule.slots])
    return listed


@lean
def _weigh_combination(
    rule: Record, members: Ints, sources: Ints, head_stamp: int, trial: Record, work: Workspace
) -> tuple[float, float, float, int]:
    """Fill `trial`'s peaks; return its gain, the part of that from matches, its weight and the needs it meets."""
    view, peaks, supports, matches = work.views[0], work.peaks, work.support, work.matches
    view.stamp += 1
    absent, gain, weight, needs, strongest = 0.0, 0.0, 0.0, 0, 0.0
    trial.size, trial.complete, trial.top_peak = 0, True, -1
    for slot in range(rule.slots):
        source, member = sources[slot], members[slot]
        support, repeated = supports[source, member], False
        for earlier in range(slot):
            repeated |= sources[earlier] == source and members[earlier] == member
        absent += 0.0 if repeated else support.absent
        trial.complete &= support.shown or not support.expected
        trial.amount[slot] = 0.0 if support.expected or support.matches else -1.0
        trial.anchor[slot], trial.sn_intensity[slot] = -1, 0.0
        for place in range(support.matches):
            match = matches[source, member, place]
            peak = peaks[match.peak]
            needs |= match.needs
            trial.amount[slot] += peak.intensity
            trial.sn_intensity[slot] += peak.intensity if match.tells_sn else 0.0
            if trial.anchor[slot] < 0 or peak.intensity > peaks[trial.anchor[slot]].intensity:
                trial.anchor[slot] = match.peak
            if peak.stamp in (head_stamp, view.stamp) or peak.shared or trial.size == MAX_COMBINATION_PEAKS:
                continue
            peak.stamp = view.stamp
            gain += match.gain
            weight += peak.weight
            trial.peaks[trial.size], trial.gains[trial.size] = match.peak, match.gain
            trial.size += 1
            if peak.intensity > strongest:
                strongest, trial.top_peak = peak.intensity, match.peak
    return absent + gain, gain, weight, needs


@inlined
def _log_orderings(rule: Record, members: Ints, sources: Ints) -> float:
    """The logarithm of the ways in which these chains can fill slots that share a pool."""
    ways = 1.0
    for slot in range(1, rule.slots):
        alike, equal = 1, 1
        for earlier in range(slot):
            alike += sources[earlier] == sources[slot]
            equal += sources[earlier] == sources[slot] and members[earlier] == members[slot]
        ways *= alike / equal
    return math.log(ways)


@inlined
def _is_canonical(rule: Record, free: int, member: int, places: Ints, sources: Ints, counts: Ints, tried: Ints) -> bool:
    """Whether this is the one way in which the enumeration should meet a combination.

    The free slot takes whatever chain completes the sum. If that chain is itself among those tried, the
    combination is counted only with the last slot free and the chains of one pool in the order of their list.
    """
    source = sources[free]
    for place in range(counts[source]):
        if tried[source, place] == member:
            return bool(free == rule.slots - 1 and (free == source or place >= places[free - 1]))
    return True


@lean
def score_candidate(
    space: SpaceArrays, number: int, mz: float, base: float, floor: float, errors: Record, keep: bool, work: Workspace, outcome: Record
) -> None:
    """Fill `outcome` for the candidate at `mz`, whose prior and precursor give `base`.

    Chain combinations that cannot reach `floor` may be left out. With `keep`, its chain combinations are appended to `work.trials`.
    """
    candidate, view, peaks, index = space.candidates[number], work.views[0], work.peaks, work.peak_index
    rule, fragments, chains, head_peaks = space.rules[candidate.rule], space.fragments, space.chains, work.head_peaks
    outcome.score = outcome.unlisted = outcome.no_chains = outcome.best = NONE
    view.stamp += 1
    head_stamp, needs, reachable = view.stamp, 0, 0
    absent, gain, weight, precursor, matched = 0.0, 0.0, 0.0, 0.0, 0
    head_peaks[0] = 0
    for slot in range(rule.slots):
        for place in range(rule.start[slot], rule.end[slot]):
            reachable |= fragments[place].needs
    for place in range(rule.head_start, rule.head_end):
        fragment = fragments[place]
        strength = fragment.strength[view.activation]
        if strength == UNSPECIFIC and needs | reachable != rule.needs:
            return
        target = fragment.offset + fragment.per_mz * mz
        if target < view.lowest_mz:
            continue
        found, odds = _first_in_reach(peaks, index, view, errors, target), 0.0
        if found >= 0:
            found, odds = _best_match(peaks, found, view, errors, fragment, target, 0.0)
        if found < 0:
            absent += view.absent[strength]
            continue
        peak = peaks[found]
        needs |= fragment.needs
        if peak.stamp == head_stamp or peak.shared:
            continue
        peak.stamp = head_stamp
        head_peaks[0] += 1
        head_peaks[head_peaks[0]] = found
        gain += odds
        if fragment.is_precursor:
            precursor = peak.weight
        else:
            weight += peak.weight
            matched += strength != UNSPECIFIC
    if needs | reachable != rule.needs:
        return

    sources, counts, members, places = work.counters[0], work.counters[1], work.counters[2], work.counters[3]
    tried, strongest_chain_fragment = work.tried, UNSPECIFIC
    for slot in range(rule.slots):
        sources[slot] = sources[slot - 1] if slot and rule.pool[slot] == rule.pool[slot - 1] else slot
        if sources[slot] == slot:
            counts[slot] = _try_chains(space, candidate, slot, mz, errors, head_stamp, work) if rule.slots > 1 else 0
        for place in range(rule.start[slot], rule.end[slot]):
            strongest_chain_fragment = min(strongest_chain_fragment, fragments[place].strength[view.activation])
    shown = _CHAINS_SHOWN[strongest_chain_fragment]
    least_gain = _OWN_EVIDENCE if view.has_shared else NONE

    share = _explained_share(view, weight, precursor)
    outcome.unlisted = rule.unlisted_prior + gain + 0.5 * absent + _explained_score(view, share)
    outcome.no_chains = base + gain + absent + math.log(1 - shown) + _explained_score(view, share)
    if needs == rule.needs and gain >= least_gain:
        outcome.score = outcome.best = outcome.no_chains
        outcome.fragments, outcome.explained = gain + absent, share
        outcome.own_intensity, outcome.matched = weight, matched

    # No combination can beat the best chain in every slot; a slot may also hold one that nothing speaks for.
    bound = outcome.no_chains + math.log(shown / (1 - shown)) - candidate.log_weight + _MOST_ORDERINGS[rule.slots]
    for slot in range(rule.slots):
        bound += max(work.support[sources[slot], tried[sources[slot], 0]].gain, 0.0) if counts[sources[slot]] else 0.0
    for free in range(rule.slots if rule.slots == 1 or bound > floor else 0):
        if free + 1 < rule.slots and sources[free + 1] == sources[free]:
            continue
        possible = True
        for slot in range(rule.slots):
            places[slot] = 0
            possible &= slot == free or counts[sources[slot]] > 0
        while possible:
            carbons, bonds, oxygens, log_prior = candidate.carbons, candidate.bonds, candidate.oxygens, 0.0
            for slot in range(rule.slots):
                if slot != free:
                    members[slot] = tried[sources[slot], places[slot]]
                    chain = chains[space.pool_starts[rule.pool[slot]] + members[slot]]
                    carbons, bonds, oxygens = carbons - chain.carbons, bonds - chain.bonds, oxygens - chain.oxygens
                    log_prior += chain.log_share
            room = space.chain_at.shape
            last = -1
            if 0 <= carbons < room[1] and 0 <= bonds < room[2] and 0 <= oxygens < room[3]:
                last = space.chain_at[rule.pool[free], carbons, bonds, oxygens]
            members[free] = last - space.pool_starts[rule.pool[free]]
            if last >= 0 and _is_canonical(rule, free, members[free], places, sources, counts, tried):
                trial, support = work.trials[view.combinations], work.support[sources[free], members[free]]
                if support.stamp != head_stamp:
                    support.stamp, own_fragments = head_stamp, fragments[rule.start[free] : rule.end[free]]
                    matches = work.matches[sources[free], members[free]]
                    _weigh_chain(own_fragments, chains[last], rule.slots > 1, mz, errors, support, matches, work)
                net, own, chain_weight, met = _weigh_combination(rule, members, sources, head_stamp, trial, work)
                if needs | met == rule.needs and (trial.size > 0 or trial.anchor[0] >= 0 and rule.slots == 1) and gain + own >= least_gain:
                    share = _explained_share(view, weight + chain_weight, precursor)
                    # An unlisted relative would have the chains that were seen, without having to add up.
                    seen = log_prior + (chains[last].log_share if trial.anchor[free] >= 0 else 0.0)
                    unlisted = gain + own + 0.5 * (absent + net - own) + seen + _explained_score(view, share)
                    outcome.unlisted = max(outcome.unlisted, rule.unlisted_prior + unlisted)
                    log_prior += chains[last].log_share + _log_orderings(rule, members, sources) - candidate.log_weight
                    score = base + gain + absent + math.log(shown) + log_prior + net + _explained_score(view, share)
                    outcome.score = add_logs(outcome.score, score)
                    if score > outcome.best:
                        outcome.best, outcome.fragments, outcome.explained = score, gain + absent + net, share
                        outcome.own_intensity, outcome.matched = weight + chain_weight, matched + trial.size
                    if keep and score > outcome.no_chains - 3 and view.combinations < MAX_TRIALS:
                        trial.candidate, trial.slots, trial.score, trial.log_prior = number, rule.slots, score, log_prior
                        for slot in range(rule.slots):
                            trial.chains[slot] = space.pool_starts[rule.pool[slot]] + members[slot]
                        view.combinations += 1
            possible = _advance(rule.slots, free, places, sources, counts)


@inlined
def _advance(slots: int, free: int, places: Ints, sources: Ints, counts: Ints) -> bool:
    """Step `places` to the next choice of tried chains, never falling within a pool. False when done."""
    for slot in range(slots - 1, -1, -1):
        if slot != free and places[slot] + 1 < counts[sources[slot]]:
            places[slot] += 1
            for later in range(slot + 1, slots):
                places[later] = places[later - 1] if sources[later] == sources[later - 1] else 0
            return True
    return False


