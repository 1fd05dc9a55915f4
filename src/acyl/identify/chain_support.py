"""Kernels that weigh what a spectrum says of single chains, and of one combination of them."""

from acyl.arrays import Record, Records
from acyl.identify.matching import EXPLAINED_WEIGHT, UNSPECIFIC, USUAL, match_fragment
from acyl.identify.records import SpaceArrays
from acyl.identify.workspace import CHAINS_TRIED, MAX_COMBINATION_PEAKS, Workspace
from acyl.jit import inlined, lean


@lean
def weigh_chain(
    space: SpaceArrays, rule: Record, slot: int, member: int, errors: Record, work: Workspace
) -> None:
    """Fill `work.support` and `work.matches` for one chain of a slot's pool."""
    view, attempt, peaks = work.views[0], work.attempts[0], work.peaks
    chain = space.chains[space.pool_starts[rule.pool[slot]] + member]
    support, matches = work.support[slot, member], work.matches[slot, member]
    background = chain.background if rule.slots > 1 else 0.0
    support.stamp, support.matches, support.absent, support.gain = attempt.stamp, 0, 0.0, chain.log_share
    support.expected = support.shown = False
    for fragment in space.fragments[rule.start[slot] : rule.end[slot]]:
        oxygens_fit = fragment.oxygens[0] <= chain.oxygens < fragment.oxygens[1]
        target = fragment.offset + fragment.per_mz * attempt.mz + fragment.per_chain * chain.mass
        if not (
            oxygens_fit and fragment.bonds[0] <= chain.bonds < fragment.bonds[1] and target >= view.lowest_mz
        ):
            continue
        strength = fragment.strength[view.activation]
        support.expected |= strength <= USUAL
        peak, gain = match_fragment(work, errors, fragment, target, background)
        if peak < 0:
            support.absent += view.absent[strength]
            continue
        match = matches[support.matches]
        match.peak, match.gain, match.needs, match.tells_sn = peak, gain, fragment.needs, fragment.tells_sn
        support.matches += 1
        support.shown |= strength <= USUAL
        support.gain += gain + EXPLAINED_WEIGHT * peaks[peak].weight / max(view.total, peaks[peak].weight)
    support.gain += support.absent


@inlined
def strongest_fragment(fragments: Records, view: Record) -> int:
    strongest = UNSPECIFIC
    for fragment in fragments:
        strongest = min(strongest, fragment.strength[view.activation])
    return strongest


@lean
def try_chains(space: SpaceArrays, candidate: Record, slot: int, errors: Record, work: Workspace) -> int:
    """List in `work.tried` the chains that some peak speaks for, the best first, and return how many.

    There are far fewer peaks than chains, so each peak is asked which chain it would mean as each of the
    stronger fragments.
    """
    rule, view, attempt = space.rules[candidate.rule], work.views[0], work.attempts[0]
    supports, tried, chains = work.support[slot], work.tried[slot], space.chains
    pool, fragments = rule.pool[slot], space.fragments[rule.start[slot] : rule.end[slot]]
    first, end, from_mass = space.pool_starts[pool], space.pool_starts[pool + 1], space.chain_from_mass[pool]
    telling, listed = max(strongest_fragment(fragments, view), USUAL), 0
    for fragment in fragments:
        possible = fragment.oxygens[0] <= candidate.oxygens and fragment.bonds[0] <= candidate.bonds
        if fragment.strength[view.activation] > telling or not possible:
            continue
        per_da, start = 1 / fragment.per_chain, fragment.offset + fragment.per_mz * attempt.mz
        for peak in work.peaks[: view.peaks]:
            mass, reach = (peak.unbiased_mz - start) * per_da, peak.reach * abs(per_da)
            if not 0 <= mass - reach < len(from_mass):
                continue
            for number in range(from_mass[int(mass - reach)], end):
                chain, member = chains[number], number - first
                if chain.mass > mass + reach:
                    break
                if (
                    chain.mass < mass - reach
                    or supports[member].stamp == attempt.stamp
                    or _exceeds(chain, candidate)
                ):
                    continue
                weigh_chain(space, rule, slot, member, errors, work)
                if supports[member].matches and supports[member].gain > chain.log_share:
                    place = listed
                    while place > 0 and supports[tried[place - 1]].gain < supports[member].gain:
                        tried[place] = tried[place - 1]
                        place -= 1
                    tried[place] = member
                    listed = min(listed + 1, CHAINS_TRIED[rule.slots])
    return listed


@inlined
def _exceeds(chain: Record, species: Record) -> bool:
    return bool(
        chain.carbons > species.carbons or chain.bonds > species.bonds or chain.oxygens > species.oxygens
    )


@lean
def weigh_combination(trial: Record, work: Workspace) -> None:
    """Fill `trial` from the chains in `work.slots`. A peak counts once, however many fragments it may be."""
    view, head_stamp, slots = work.views[0], work.attempts[0].stamp, work.slots
    view.stamp += 1
    trial.gain = trial.absent = trial.weight = strongest = 0.0
    trial.size, trial.needs, trial.complete, trial.top_peak = 0, 0, True, -1
    for slot in range(trial.slots):
        source, member = slots[slot].source, slots[slot].member
        support, repeated = work.support[source, member], False
        for earlier in slots[:slot]:
            repeated |= earlier.source == source and earlier.member == member
        trial.absent += 0.0 if repeated else support.absent
        trial.complete &= support.shown or not support.expected
        trial.amount[slot] = 0.0 if support.expected or support.matches else -1.0
        trial.anchor[slot], trial.sn_intensity[slot] = -1, 0.0
        for match in work.matches[source, member, : support.matches]:
            peak = work.peaks[match.peak]
            trial.needs |= match.needs
            trial.amount[slot] += peak.intensity
            trial.sn_intensity[slot] += peak.intensity if match.tells_sn else 0.0
            if trial.anchor[slot] < 0 or peak.intensity > work.peaks[trial.anchor[slot]].intensity:
                trial.anchor[slot] = match.peak
            if peak.stamp in (head_stamp, view.stamp) or peak.shared or trial.size == MAX_COMBINATION_PEAKS:
                continue
            peak.stamp = view.stamp
            trial.gain += match.gain
            trial.weight += peak.weight
            trial.peaks[trial.size], trial.gains[trial.size] = match.peak, match.gain
            trial.size += 1
            if peak.intensity > strongest:
                strongest, trial.top_peak = peak.intensity, match.peak
