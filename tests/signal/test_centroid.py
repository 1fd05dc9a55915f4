import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from acyl.signal.centroid import centroid, looks_like_profile

PC_34_1 = 760.58508


def profile(peaks, fwhm, samples_per_fwhm, phase=0.3):
    """Gaussians, given as (m/z, height), on an even grid, with zeros below 1 % of the smallest."""
    centres, heights = np.array(peaks, float).T
    step = fwhm / samples_per_fwhm
    mz = np.arange(centres.min() - 4 * fwhm + phase * step, centres.max() + 4 * fwhm, step)
    intensity = (heights * 0.5 ** ((2 * (mz[:, None] - centres) / fwhm) ** 2)).sum(axis=1)
    return mz, np.where(intensity > heights.min() / 100, intensity, 0)


def slow_centroid(mz, intensity):
    """For peaks with zeros between them: a weighted parabola through the logarithm of each top half."""
    peaks = []
    for i in range(1, len(mz) - 1):
        if intensity[i - 1] < intensity[i] >= intensity[i + 1]:
            left, right = i - 1, i + 1
            while intensity[left - 1] >= intensity[i] / 2:
                left -= 1
            while intensity[right + 1] >= intensity[i] / 2:
                right += 1
            top = slice(left, right + 1)
            a, b, c = np.polyfit(mz[top] - mz[i], np.log(intensity[top]), 2, w=intensity[top])
            peaks.append((mz[i] - b / (2 * a), np.exp(c - b * b / (4 * a))))
    return np.array(peaks).T


@given(st.floats(100, 1500), st.floats(1e4, 5e5), st.floats(2.2, 30), st.floats(0, 1), st.booleans())
def test_a_gaussian_gives_its_centre_and_height(centre, resolution, sampling, phase, stripped):
    mz, intensity = profile([(centre, 1e6)], centre / resolution, sampling, phase)
    keep = intensity > 0 if stripped else slice(None)
    found_mz, height = centroid(mz[keep], intensity[keep])
    assert found_mz == pytest.approx([centre], rel=1e-9)
    assert height == pytest.approx([1e6], rel=1e-6)
    assert looks_like_profile(mz[keep], intensity[keep])


@given(st.lists(st.floats(1e3, 1e5), min_size=1, max_size=6), st.floats(2.5, 5), st.integers(0, 999))
def test_agrees_with_the_slow_twin(heights, sampling, seed):
    mz, intensity = profile([(700 + 0.1 * i, height) for i, height in enumerate(heights)], 0.01, sampling)
    intensity *= np.random.default_rng(seed).normal(1, 0.01, len(mz))
    (found_mz, found_height), (slow_mz, slow_height) = centroid(mz, intensity), slow_centroid(mz, intensity)
    assert found_mz == pytest.approx(slow_mz, abs=1e-8)
    assert found_height == pytest.approx(slow_height, rel=0.02)


@given(st.lists(st.tuples(st.integers(0, 60), st.floats(0, 1e9, width=32)), max_size=80))
def test_any_points_give_ordered_finite_peaks_within_their_range(points):
    mz, intensity = np.array([500 + 0.002 * step for step, _ in points]), np.array([y for _, y in points])
    found_mz, height = centroid(mz, intensity)
    assert np.isfinite(height).all() and (height > 0).all()
    assert (np.diff(found_mz) >= 0).all()
    assert bool(len(found_mz)) == intensity.any()
    assert all(mz.min() - 1e-9 <= value <= mz.max() + 1e-9 for value in found_mz)


@pytest.mark.parametrize("sampling", [3, 5, 12])
@pytest.mark.parametrize("phase", [0, 0.25, 0.5, 0.75])
def test_splits_a_partly_resolved_doublet(sampling, phase):
    # PC 34:1 beside the M+2 of PC 34:2, 0.00894 lighter, at a resolution of 110,000.
    peaks = [(PC_34_1 - 0.00894, 8e5), (PC_34_1, 1e6)]
    found_mz, height = centroid(*profile(peaks, PC_34_1 / 110_000, sampling, phase))
    assert found_mz == pytest.approx([mz for mz, _ in peaks], rel=1e-6)
    assert height == pytest.approx([8e5, 1e6], rel=0.05)


def test_a_gap_in_the_sampling_separates_peaks_that_have_no_valley():
    found_mz, _ = centroid([500, 500.002, 500.004, 500.05, 500.052, 500.054], [1, 2, 3, 4, 5, 4])
    assert found_mz == pytest.approx([500.0032, 500.052], abs=1e-4)


def test_one_missing_sample_does_not_split_a_peak():
    mz, intensity = profile([(PC_34_1, 1e5)], 0.02, 6)
    keep = np.arange(len(mz)) != intensity.argmax()
    assert centroid(mz[keep], intensity[keep])[0] == pytest.approx([PC_34_1], rel=1e-9)


@pytest.mark.parametrize(("fwhm", "sampling", "ions"), [(0.02, 6, 200), (0.02, 15, 100), (0.6, 10, 100)])
def test_counting_noise_does_not_shatter_a_peak(fwhm, sampling, ions):
    mz, expected = profile([(PC_34_1, ions)], fwhm, sampling)
    random = np.random.default_rng(1)
    whole = 0
    for _ in range(200):
        found_mz, height = centroid(mz, random.poisson(expected))
        main = found_mz[height > ions / 10]
        whole += len(main) == 1 and abs(main[0] - PC_34_1) < fwhm / 8
    assert whole >= 194


def test_a_strong_tof_peak_is_right_to_under_a_ppm():
    mz, expected = profile([(PC_34_1, 5000)], PC_34_1 / 30_000, 6)
    random = np.random.default_rng(2)
    for _ in range(50):
        found_mz, height = centroid(mz, random.poisson(expected))
        assert found_mz[height.argmax()] == pytest.approx(PC_34_1, rel=1e-6)


@pytest.mark.parametrize("ripple", [0, 0.01, 0.05])
def test_a_saturated_top_is_one_peak_at_its_middle(ripple):
    mz, intensity = profile([(PC_34_1, 1e5)], 0.02, 10)
    for seed in range(20):
        flat = np.minimum(intensity, 2e4) * np.random.default_rng(seed).normal(1, ripple, len(mz))
        found_mz, height = centroid(mz, flat)
        assert found_mz == pytest.approx([PC_34_1], abs=0.002)
        assert height == pytest.approx([2e4], rel=0.15)


def test_isotopes_of_an_ion_trap_stay_apart():
    peaks = [(760.6, 1000), (761.6, 460), (762.6, 120)]
    assert centroid(*profile(peaks, 0.6, 8))[0] == pytest.approx([760.6, 761.6, 762.6], abs=0.02)


def test_a_linear_tof_with_wide_steps_is_a_profile():
    mz, intensity = profile([(8000, 1e4)], 6, 11)
    assert looks_like_profile(mz, intensity)
    assert centroid(mz, intensity)[0] == pytest.approx([8000])


def test_isolated_points_are_kept_and_are_no_profile():
    mz, intensity = [86.0964, 184.0733, 184.09, 185.0767, 760.585], [5, 100, 30, 6, 20]
    assert [list(values) for values in centroid(mz, intensity)] == [mz, intensity]
    assert not looks_like_profile(mz, intensity, flagged=True)


def test_centroids_at_every_nominal_mass_or_with_side_lobes_are_no_profile():
    assert not looks_like_profile(np.arange(200.0, 300), np.full(100, 50))
    assert not looks_like_profile([760.565, 760.575, 760.585, 760.595, 760.605], [1, 2, 100, 2, 1], True)


def test_a_profile_rounded_to_four_decimals_is_recognised():
    mz, intensity = profile([(184.0733, 1e5)], 0.001, 3)
    assert looks_like_profile(mz.round(4), intensity)
    assert centroid(mz.round(4), intensity)[0] == pytest.approx([184.0733], rel=1e-6)


def test_empty_and_mismatched_input():
    assert len(centroid([], [])[0]) == 0
    assert not looks_like_profile([], [])
    with pytest.raises(ValueError, match="length"):
        centroid([1, 2], [1])
