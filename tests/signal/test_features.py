import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.ndimage import gaussian_filter1d
from scipy.signal import find_peaks
from surveys_by_hand import SCAN_MINUTES, SIGMA, envelope, gaussian_area, surveys

from acyl.signal.features import detect_features
from acyl.signal.isolation import isolated_ions
from acyl.signal.scans import Scan, Scans

WIDTH = 2.355 * SIGMA
OTHERS = [(300.0 + 7 * n, 0.3 + 0.07 * n, 1e6) for n in range(20)]  # to measure width and noise on
PC_34_2, PC_34_1 = 758.56943, 760.58508


def near(features, mz):
    return np.sort(features[np.abs(features["mz"] - mz) < 0.05], order="rt")


@pytest.mark.parametrize("noise", [0.04, 0.08, 0.16])
def test_the_noise_of_a_run_is_measured(noise):
    peaks = [(300.0 + 3 * n, 0.3 + 0.007 * n, 1e6) for n in range(200)]  # a quartile of few points scatters
    assert detect_features(surveys(peaks, noise=noise)).shape.relative_noise == pytest.approx(noise, rel=0.2)


def test_width_and_area_of_plain_peaks():
    detection = detect_features(surveys(OTHERS, noise=0.08))
    assert detection.shape.scans_per_peak * SCAN_MINUTES == pytest.approx(WIDTH, rel=0.15)
    assert detection.features["rt"] == pytest.approx([apex for _, apex, _ in OTHERS], abs=0.01)
    assert detection.features["area"] == pytest.approx(gaussian_area(1e6), rel=0.08)


@settings(max_examples=15)
@given(st.dictionaries(st.integers(1, 8), st.floats(1e5, 2e6), min_size=1), st.integers(0, 99))
def test_separate_peaks_are_those_that_scipy_finds(heights, seed):
    run = surveys(
        OTHERS + [(700.0, 0.22 * slot, height) for slot, height in heights.items()], noise=0.04, seed=seed
    )
    trace = np.array([run.peaks(n)[1][np.abs(run.peaks(n)[0] - 700) < 0.1].sum() for n in range(len(run))])
    apexes = run.rt[find_peaks(gaussian_filter1d(trace, 2), prominence=2e4)[0]]
    assert near(detect_features(run).features, 700)["rt"] == pytest.approx(apexes, abs=0.015)


def test_a_shoulder_without_a_valley_is_split_off():
    run = surveys([*OTHERS, (700.0, 1.0, 1e6), (700.0, 1.12, 3e5)], noise=0.02)
    main, shoulder = near(detect_features(run).features, 700)
    assert (main["rt"], shoulder["rt"]) == pytest.approx((1.0, 1.12), abs=0.025)
    assert main["area"] + shoulder["area"] == pytest.approx(gaussian_area(1.3e6), rel=0.03)


def test_background_gives_no_peak_and_leaves_the_area_of_one_on_it():
    features = detect_features(
        surveys([*OTHERS, (600.0, None, 1e5), (700.0, None, 1e5), (700.0, 1.0, 1e6)], noise=0.1)
    ).features
    assert len(near(features, 600)) == 0
    assert near(features, 700)["area"] == pytest.approx([gaussian_area(1e6)], rel=0.1)


@pytest.mark.parametrize("charge", [1, 2])
def test_isotopes_fold_into_their_ion(charge):
    features = detect_features(
        surveys(OTHERS + envelope(PC_34_2, 1.0, 1e7, 42 * charge, charge), noise=0.03)
    ).features
    (feature,) = features[features["mz"] > 700]
    assert feature["charge"] == charge
    assert feature["m1_ratio"] == pytest.approx(42 * charge * 0.01082, rel=0.05)


@pytest.mark.parametrize("delay", [0, 0.05, 0.12])
def test_the_m2_of_one_more_double_bond_leaves_area_and_mass(delay):
    """The M+2 is as tall as the lipid, 9 mDa below it, and not resolved from it."""
    oxygen_18 = (PC_34_2 + 2.0042, 1.0, 1e7 * 8 * 0.00205)
    ions = [*OTHERS, *envelope(PC_34_2, 1.0, 1e7, 42), oxygen_18, *envelope(PC_34_1, 1.0 + delay, 1.2e6, 42)]
    (feature,) = near(detect_features(surveys(ions, noise=0.01)).features, PC_34_1)
    assert feature["area"] == pytest.approx(gaussian_area(1.2e6), rel=0.06)
    assert feature["mz"] == pytest.approx(PC_34_1, abs=0.0012)
    assert feature["rt"] == pytest.approx(1.0 + delay, abs=0.01)


def test_purity_counts_other_ions_isotopes():
    run = surveys(OTHERS + envelope(PC_34_2, 1.0, 1e6, 42) + envelope(759.65, 1.0, 1e6, 43))
    detection = detect_features(run)
    ions = isolated_ions(run, detection, Scans.collect([Scan([], [], rt=1.003, precursor_mz=759.65)]))
    assert detection.features["mz"][ions["feature"]] == pytest.approx([759.65, PC_34_2], abs=1e-3)
    assert ions["as_isotope"].tolist() == [False, True]
    assert ions["purity"] == pytest.approx([1 / 1.454, 0.454 / 1.454], abs=0.01)
