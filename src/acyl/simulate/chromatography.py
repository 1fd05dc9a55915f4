"""When a lipid leaves a reversed-phase column, and in what shape."""

import math
import zlib
from functools import cache

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.special import erfc

from acyl.arrays import Floats
from acyl.simulate.molecule import Chain, Molecule, class_table

# Equivalent carbon number against the fraction of the run: a gradient that is steep at both ends.
_GRADIENT = PchipInterpolator(
    [0, 8, 16, 22, 28, 34, 40, 48, 54, 70], [0.06, 0.08, 0.15, 0.26, 0.38, 0.52, 0.66, 0.82, 0.88, 0.94]
)
_LINKAGE_CARBONS = {"acyl": 0.0, "alkyl": 1.6, "alkenyl": 1.2, "sphingoid": 0.0}
_TAIL = 1.0  # the time constant of the exponential, in standard deviations of the Gaussian


def retention_fraction(molecule: Molecule) -> float:
    """The apex, as a fraction of the length of the run."""
    carbons = class_table()[molecule.head]["retention"] + sum(map(_equivalent_carbons, molecule.chains))
    # No real series lies exactly on a curve. A checksum keeps the deviation the same in every study.
    checksum = zlib.crc32(f"{molecule.head} {molecule.chain_names}".encode())
    return float(_GRADIENT(np.clip(carbons + 0.2 * (checksum / 2**32 - 0.5), 0, 70)))


def _equivalent_carbons(chain: Chain) -> float:
    carbons, cis_bonds = chain.carbons + _LINKAGE_CARBONS[chain.linkage], chain.double_bonds
    if chain.linkage == "alkenyl":
        cis_bonds -= 1
    elif chain.linkage == "sphingoid" and cis_bonds:  # the first is trans, and hardly bends the chain
        carbons, cis_bonds = carbons - 0.7, cis_bonds - 1
    # Each further bond in a chain counts less, which is what separates 18:2_18:2 from 16:0_20:4.
    return carbons - 1.75 * math.pow(cis_bonds, 0.8)


def drifted(rt: Floats, minutes: float, drift_seconds: float, rng: np.random.Generator) -> Floats:
    """The apex times in one run: a shift, a smooth warp, and a little jitter of each compound."""
    shift, stretch, wave = rng.normal(0, [0.8, 0.6, 0.4])
    phase = np.pi * rt / minutes
    seconds = shift + stretch * np.cos(phase) + wave * np.sin(2 * phase) + rng.normal(0, 0.06, len(rt))
    return np.asarray(rt + seconds * drift_seconds / 60)


@cache
def _unit_peak() -> tuple[Floats, Floats]:
    """An exponentially modified Gaussian with its apex at 0, of height 1 and of width 1 at half height."""
    time = np.linspace(-5.5, 14, 1951)
    height = np.exp(-time / _TAIL) * erfc((1 / _TAIL - time) / math.sqrt(2))
    height /= height.max()
    apex = int(height.argmax())
    width = np.interp(-0.5, -height[apex:], time[apex:]) - np.interp(0.5, height[:apex], time[:apex])
    return (time - time[apex]) / width, height


def peak_shape(widths_from_apex: Floats) -> Floats:
    return np.asarray(np.interp(widths_from_apex, *_unit_peak(), left=0, right=0))


def peak_extent(fraction: Floats) -> tuple[Floats, Floats]:
    """From where to where, in widths from the apex, a peak is above this fraction of its height."""
    time, height = _unit_peak()
    apex = int(height.argmax())
    return np.interp(fraction, height[:apex], time[:apex]), np.interp(-fraction, -height[apex:], time[apex:])


@cache
def unit_peak_area() -> float:
    time, height = _unit_peak()
    return float(np.trapezoid(height, time))
