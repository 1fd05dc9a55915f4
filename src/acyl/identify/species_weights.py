"""How often the chains of some pools add up to each sum composition."""

from functools import cache

import numpy as np

from acyl.arrays import Floats, Ints
from acyl.lipids.chain import Chain, Link
from acyl.lipids.classes import ChainPool

SUMS = (256, 64, 32)  # room for the carbons, double bonds and oxygens of a species, packed into one number
_RAREST_SPECIES = 2e-7  # as a share of its subclass
_PRIOR_TEMPERING = 0.8  # real lipidomes have more rare species than independent chains would give


def chain_sums(chain: Chain) -> tuple[int, int, int]:
    return chain.carbons, chain.double_bonds + (chain.link is Link.ALKENYL), chain.oxygens


@cache
def species_weights(pools: tuple[ChainPool, ...]) -> tuple[Ints, Floats]:
    """Each packed sum that the pools' chains can make, rising, and how often they make it."""
    if not pools:
        return np.zeros(1, np.int64), np.ones(1)
    sums, weights = species_weights(pools[:-1])
    last = pools[-1].shares
    packed = np.ravel_multi_index(np.array([chain_sums(chain) for chain in last]).T, SUMS)
    totals = np.bincount(np.add.outer(sums, packed).ravel(), np.outer(weights, list(last.values())).ravel())
    made = np.flatnonzero(totals)
    return made, totals[made].astype(np.float64)


@cache
def species_priors(pools: tuple[ChainPool, ...]) -> tuple[Ints, Floats, Floats]:
    """The sums that are worth searching for, their weights, and their shares of the subclass."""
    sums, weights = species_weights(pools)
    sums, weights = sums[weights > _RAREST_SPECIES], weights[weights > _RAREST_SPECIES]
    tempered = weights**_PRIOR_TEMPERING
    return sums, weights, tempered / tempered.sum()
