"""Find an m/z in a spectrum, from inside a kernel."""

from acyl.arrays import Floats, Floats32
from acyl.jit import inlined


@inlined
def first_from(mz: Floats | Floats32, start: int, end: int, target: float) -> int:
    """The first point of `mz[start:end]` at or above `target`, or `end`."""
    while start < end:
        middle = (start + end) // 2
        if mz[middle] < target:
            start = middle + 1
        else:
            end = middle
    return start


@inlined
def nearest(mz: Floats | Floats32, start: int, end: int, target: float, reach: float) -> int:
    """The point of `mz[start:end]` nearest to `target`, or -1 if none is within `reach`."""
    point = first_from(mz, start, end, target)
    if point > start and (point == end or target - mz[point - 1] < mz[point] - target):
        point -= 1
    return point if point < end and abs(mz[point] - target) <= reach else -1


@inlined
def reach_at(mz: float, ppm: float) -> float:
    """A tolerance in Da. Below m/z 250 errors stop shrinking."""
    return max(mz, 250.0) * ppm * 1e-6
