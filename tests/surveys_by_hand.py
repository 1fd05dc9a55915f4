"""Survey scans made of Gaussian peaks, for testing the signal kernels."""

import numpy as np

from acyl.signal.scans import Scan, Scans

SCAN_MINUTES = 0.01
SIGMA = 0.04


def gaussian(times, apex, height, sigma=SIGMA):
    return height * np.exp(-0.5 * ((times - apex) / sigma) ** 2)


def gaussian_area(height, sigma=SIGMA):
    """In intensity times seconds."""
    return height * sigma * 60 * np.sqrt(2 * np.pi)


def surveys(ions, minutes=2.0, noise=0.0, ppm=0.0, floor=100.0, merge_ppm=20.0, seed=0):
    """`ions` are (m/z, apex, height); an apex of None is constant background. Close ions merge."""
    rng, scans = np.random.default_rng(seed), []
    ions = sorted(ions, key=lambda ion: ion[0])
    exact = np.array([ion[0] for ion in ions])
    starts = np.flatnonzero(np.diff(exact, prepend=0) > exact * merge_ppm * 1e-6)
    for rt in np.arange(0, minutes, SCAN_MINUTES):
        level = np.array([height if apex is None else gaussian(rt, apex, height) for _, apex, height in ions])
        level = level * rng.lognormal(0, noise, len(ions)) + 1e-30
        total = np.add.reduceat(level, starts)
        mz = np.add.reduceat(level * exact, starts) / total * (1 + rng.normal(0, ppm * 1e-6, len(starts)))
        spikes = rng.uniform(1200, 1500, 30)  # they show the noise floor
        seen = total > floor
        scans.append(Scan([*mz[seen], *spikes], [*total[seen], *[floor] * 30], level=1, rt=rt, polarity=1))
    return Scans.collect(scans)


def envelope(mz, apex, height, carbons, charge=1):
    """An ion with its 13C isotopes, binomially."""
    ratio, ions = 1.0, []
    for heavy in range(5):
        ions.append((mz + heavy * 1.003355 / charge, apex, height * ratio))
        ratio *= (carbons - heavy) / (heavy + 1) * 0.0107 / 0.9893
    return ions
