import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from surveys_by_hand import surveys

from acyl.signal.scans import Scan, Scans
from acyl.signal.traces import build_traces, scan_to_scan_ppm


def slow_traces(present):
    """For ions far apart: a trace has gaps of at most two scans, or of one after its first point."""
    traces = []
    for ion, scans in present.items():
        stretches = []
        for scan in sorted(scans):
            if stretches and scan - stretches[-1][-1] - 1 <= min(len(stretches[-1]), 2):
                stretches[-1].append(scan)
            else:
                stretches.append([scan])
        traces += [(ion, stretch) for stretch in stretches if len(stretch) >= 3]
    return sorted(traces)


@given(st.dictionaries(st.integers(300, 320), st.sets(st.integers(0, 24)), min_size=1), st.integers(0, 99))
def test_linking_agrees_with_its_slow_twin(present, seed):
    rng, scans = np.random.default_rng(seed), []
    for scan in range(25):
        mz = np.array([ion for ion in present if scan in present[ion]], float)
        scans.append(
            Scan(mz * (1 + rng.uniform(-4e-6, 4e-6, len(mz))), rng.uniform(1, 100, len(mz)), level=1, rt=scan)
        )
    run = Scans.collect(scans)
    traces = build_traces(run, 12)
    spans = zip(traces.offsets[:-1], traces.offsets[1:], strict=True)
    found = [(round(run.mz[traces.points[start]]), traces.scans[start:end].tolist()) for start, end in spans]
    assert sorted(found) == slow_traces(present)


def test_resolved_neighbours_keep_their_own_traces():
    run = surveys([(800.0, 1.0, 1e6), (800.008, 1.0, 1e5)], ppm=1, merge_ppm=1)
    traces = build_traces(run, 12)
    for start, end in zip(traces.offsets[:-1], traces.offsets[1:], strict=True):
        assert np.ptp(run.mz[traces.points[start:end]]) < 0.006


def test_the_scatter_is_measured():
    run = surveys([(mz, None, 1e5) for mz in range(400, 600, 2)], ppm=5)
    assert 0.8 < scan_to_scan_ppm(run) / (5 * 2**0.5) < 1.25
