"""Kernels that step through the chain combinations of a species.

All slots but one take chains that the spectrum speaks for. The free slot takes whatever completes the sum.
"""

import math

from acyl.arrays import Record, Records
from acyl.identify.records import SpaceArrays
from acyl.identify.workspace import Workspace
from acyl.jit import inlined


@inlined
def first_choice(slots: Records, free: int) -> bool:
    """False if there is none, or if a later slot of the same pool is the one to leave free."""
    possible = free + 1 == len(slots) or slots[free + 1].source != slots[free].source
    for slot in range(len(slots)):
        slots[slot].place = 0
        possible &= slot == free or slots[slots[slot].source].tried > 0
    return bool(possible)


@inlined
def next_choice(slots: Records, free: int) -> bool:
    """Within a pool the places never fall, so no order of the same chains comes twice. False when done."""
    for slot in range(len(slots) - 1, -1, -1):
        if slot != free and slots[slot].place + 1 < slots[slots[slot].source].tried:
            slots[slot].place += 1
            for later in range(slot + 1, len(slots)):
                same_pool = slots[later].source == slots[later - 1].source
                slots[later].place = slots[later - 1].place if same_pool else 0
            return True
    return False


@inlined
def fill_slots(space: SpaceArrays, candidate: Record, free: int, work: Workspace) -> bool:
    """Set each slot's member. False if no chain completes the sum, or the combination is met another way."""
    rule, slots = space.rules[candidate.rule], work.slots
    carbons, bonds, oxygens = candidate.carbons, candidate.bonds, candidate.oxygens
    for slot in range(rule.slots):
        if slot != free:
            slots[slot].member = work.tried[slots[slot].source, slots[slot].place]
            chain = space.chains[space.pool_starts[rule.pool[slot]] + slots[slot].member]
            carbons -= chain.carbons
            bonds -= chain.bonds
            oxygens -= chain.oxygens
    room = space.chain_at.shape
    if not (0 <= carbons < room[1] and 0 <= bonds < room[2] and 0 <= oxygens < room[3]):
        return False
    last, source = space.chain_at[rule.pool[free], carbons, bonds, oxygens], slots[free].source
    slots[free].member = last - space.pool_starts[rule.pool[free]]
    for place in range(slots[source].tried):
        # All its chains are on the lists, so it counts only with the last slot free, and in their order.
        if last >= 0 and work.tried[source, place] == slots[free].member:
            return bool(free == rule.slots - 1 and (free == source or place >= slots[free - 1].place))
    return bool(last >= 0)


@inlined
def log_orderings(slots: Records) -> float:
    """The logarithm of the ways in which these chains can fill slots that share a pool."""
    ways = 1.0
    for slot in range(1, len(slots)):
        alike, equal = 1, 1
        for earlier in slots[:slot]:
            alike += earlier.source == slots[slot].source
            equal += earlier.source == slots[slot].source and earlier.member == slots[slot].member
        ways *= alike / equal
    return math.log(ways)
