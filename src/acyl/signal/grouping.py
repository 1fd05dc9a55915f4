"""Join the features of aligned runs into one list of ions for the whole study."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from acyl.arrays import Bools, Floats, Ints, Records, layout
from acyl.jit import kernel
from acyl.signal.alignment import Warp, pairs_within
from acyl.signal.lookup import first_from, reach_at

# Medians over the runs that have the feature. Times are the reference run's, except `observed_rt`.
GROUP = layout(
    mz="f8",
    rt="f8",
    observed_rt="f8",
    start="f8",
    end="f8",
    left_fence="f8",  # where its neighbours of the same m/z take over
    right_fence="f8",
    height="f8",
    m1_ratio="f8",
    overlap="f8",
    charge="i8",
    runs="i8",
)


@dataclass(frozen=True)
class Groups:
    records: Records  # by rising m/z
    group_of: list[Ints]  # per run and feature
    members: Records  # each group's feature in each run that has one, by group and run
    member_runs: Ints
    member_offsets: Ints
    ppm: float

    def members_of(self, group: int) -> tuple[Ints, Records]:
        span = slice(self.member_offsets[group], self.member_offsets[group + 1])
        return self.member_runs[span], self.members[span]


def group_features(
    features: Sequence[Records], warps: Sequence[Warp], ppm: float, peak_width: float
) -> Groups:
    """The tallest feature founds a group and takes the nearest one of every other run; then the next does."""
    joined = np.concatenate(features, dtype=features[0].dtype)
    run = np.repeat(np.arange(len(features)), [len(part) for part in features])
    times = {
        name: np.concatenate(
            [warp.to_reference(part[name]) for part, warp in zip(features, warps, strict=True)]
        )
        for name in ("rt", "start", "end")
    }
    scatter = float(np.median([warp.scatter for warp in warps]))
    window = float(np.clip(5 * scatter, 0.6 * peak_width, 2 * peak_width))
    order = np.argsort(joined["mz"], kind="stable")
    founder = np.empty(len(joined), np.int64)
    founder[order] = _claim(
        joined["mz"][order],
        times["rt"][order],
        run[order],
        np.argsort(-joined["height"][order], kind="stable"),
        len(features),
        ppm,
        window,
    )
    records = _summarise(joined, times, founder)
    by_mz = np.argsort(records["mz"], kind="stable")
    records, group = records[by_mz], np.argsort(by_mz)[founder]
    host = _hosts(records, _runs_of(group, run, len(features)), ppm, peak_width, scatter)
    kept = host == np.arange(len(records))
    records, merged = records[kept], (np.cumsum(kept) - 1)[host[group]]
    _set_fences(records, ppm)
    # A run's member is the feature that founded or joined the group, else the tallest that was merged into
    # it.
    ranked = np.lexsort((-joined["height"], ~kept[group], run, merged))
    chosen = ranked[np.unique(merged[ranked] * len(features) + run[ranked], return_index=True)[1]]
    offsets = np.searchsorted(merged[chosen], np.arange(len(records) + 1))
    records["runs"] = np.diff(offsets)
    group_of = np.split(merged, np.cumsum([len(part) for part in features])[:-1])
    return Groups(records, group_of, joined[chosen], run[chosen], offsets, ppm)


@kernel
def _claim(mz: Floats, rt: Floats, run: Ints, by_height: Ints, runs: int, ppm: float, window: float) -> Ints:
    group, count = np.full(len(mz), -1, np.int64), 0
    best, distances = np.full(runs, -1, np.int64), np.zeros(runs)
    for seed in by_height:
        if group[seed] >= 0:
            continue
        reach = reach_at(mz[seed], ppm)
        first = last = first_from(mz, 0, len(mz), mz[seed] - reach)
        while last < len(mz) and mz[last] <= mz[seed] + reach:
            distance = ((mz[last] - mz[seed]) / reach) ** 2 + ((rt[last] - rt[seed]) / window) ** 2
            free = group[last] < 0 and abs(rt[last] - rt[seed]) <= window and run[last] != run[seed]
            if free and (best[run[last]] < 0 or distance < distances[run[last]]):
                best[run[last]], distances[run[last]] = last, distance
            last += 1
        for other in range(first, last):
            if best[run[other]] == other:
                group[other], best[run[other]] = count, -1
        group[seed] = count
        count += 1
    return group


def _medians(values: Floats, group: Ints) -> Floats:
    """Per group, leaving out NaN."""
    ordered = values[np.lexsort((values, group))]
    sizes, known = np.bincount(group), np.bincount(group, np.isfinite(values)).astype(np.int64)
    starts = np.cumsum(sizes) - sizes
    return np.asarray((ordered[starts + known // 2] + ordered[starts + np.maximum(known - 1, 0) // 2]) / 2)


def _summarise(features: Records, times: dict[str, Floats], group: Ints) -> Records:
    records = np.zeros(group.max(initial=-1) + 1, GROUP)
    if len(records):
        for name, values in (
            times | {name: features[name] for name in ("mz", "height", "m1_ratio", "overlap")}
        ).items():
            records[name] = _medians(values, group)
        records["observed_rt"], records["runs"] = _medians(features["rt"], group), np.bincount(group)
        records["charge"] = np.nan_to_num(
            _medians(np.where(features["charge"] > 0, features["charge"], np.nan), group)
        )
    return records


def _runs_of(group: Ints, run: Ints, runs: int) -> Bools:
    present = np.zeros((group.max(initial=-1) + 1, runs), bool)
    present[group, run] = True
    return present


def _hosts(records: Records, present: Bools, ppm: float, peak_width: float, scatter: float) -> Ints:
    """For each group the one it is part of: itself, or a better-attested one within whose peak it lies.

    So a peak that only some runs split is whole in all of them. Neighbours of like height that no run has
    both of are also one ion, which alignment has not quite brought together.
    """
    guest, host = pairs_within(records["mz"], records["mz"], 0.6 * ppm)
    rank = np.argsort(np.lexsort((records["height"], records["runs"])))
    rt = records["rt"]
    apart = np.abs(rt[guest] - rt[host])
    within = (records["start"][host] < rt[guest]) & (rt[guest] < records["end"][host])
    covered = apart < np.where(within, 2.5, 1.2) * peak_width
    is_shoulder = (covered & (2 * records["runs"][guest] <= present.shape[1])) | (apart < 0.5 * peak_width)
    has_drifted = (apart < max(2 * peak_width, 10 * scatter)) & (
        np.abs(np.log(records["height"][guest] / records["height"][host])) < 1.6
    )
    has_drifted[has_drifted] = ~(present[guest[has_drifted]] & present[host[has_drifted]]).any(axis=1)
    inside = (rank[host] > rank[guest]) & (is_shoulder | has_drifted)
    hosts = np.arange(len(records))
    nearest_last = np.argsort(-apart[inside], kind="stable")
    for one, other in zip(
        guest[inside][nearest_last].tolist(), host[inside][nearest_last].tolist(), strict=True
    ):
        hosts[one] = other
    while (hosts[hosts] != hosts).any():
        hosts = hosts[hosts]
    return hosts


def _set_fences(records: Records, ppm: float) -> None:
    records["left_fence"], records["right_fence"] = -np.inf, np.inf
    early, late = pairs_within(records["mz"], records["mz"], 0.6 * ppm)
    in_order = records["rt"][early] < records["rt"][late]
    early, late = early[in_order], late[in_order]
    gap = records["rt"][late] - records["rt"][early]
    fence = ((records["end"][early] + records["start"][late]) / 2).clip(
        records["rt"][early] + gap / 4, records["rt"][late] - gap / 4
    )
    # Where bounds do not meet, each keeps all of its own.
    np.minimum.at(
        records["right_fence"],
        early,
        np.where(records["end"][early] < records["start"][late], records["start"][late], fence),
    )
    np.maximum.at(
        records["left_fence"],
        late,
        np.where(records["end"][early] < records["start"][late], records["end"][early], fence),
    )
