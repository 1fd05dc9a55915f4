"""The ion beam of one polarity: every isotopologue of every ion, at any time of a run."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from acyl.arrays import Floats, Ints, expand_ranges
from acyl.simulate.analyser import Analyser, Peaks
from acyl.simulate.chromatography import peak_extent, peak_shape
from acyl.simulate.compounds import Compound
from acyl.simulate.isotopologues import fine_structure, fragment_lines


@dataclass(frozen=True)
class Elution:
    """The peak of each compound in one run. Times are in minutes."""

    rt: Floats
    width: Floats
    signal: Floats


class Beam:
    """A line is an isotope peak of an ion. The arrays hold a value per line, by rising m/z."""

    def __init__(self, compounds: Sequence[Compound], polarity: int, analyser: Analyser) -> None:
        owned = [(i, ion) for i, one in enumerate(compounds) for ion in one.ions if ion.polarity == polarity]
        self.polarity = polarity
        self.ions = [ion for _, ion in owned]
        patterns = []
        for index, ion in enumerate(self.ions):
            shifts, heights = fine_structure(ion.formula)
            mz = ion.mz + shifts / abs(ion.charge)
            patterns.append(Peaks(np.full(len(mz), index), mz, heights * ion.response))
        # What is unresolved within one ion is so in every spectrum, and can be merged once.
        lines = analyser.merge(Peaks.join(patterns))
        lines = lines.select(np.argsort(lines.mz, kind="stable"))
        self.ion, self.mz, self.response = lines.spectrum, lines.mz, lines.intensity
        self.compound = np.array([index for index, _ in owned], np.int64)[self.ion]
        self.neutrons = [
            round((mz - self.ions[ion].mz) * abs(self.ions[ion].charge))
            for ion, mz in zip(self.ion.tolist(), self.mz.tolist(), strict=True)
        ]
        self._fragments: dict[int, tuple[Floats, Floats]] = {}

    def intensity(self, lines: Ints, times: Floats, elution: Elution) -> Floats:
        compound = self.compound[lines]
        shape = peak_shape((times - elution.rt[compound]) / elution.width[compound])
        return self.response[lines] * elution.signal[compound] * shape

    def survey(self, times: Floats, elution: Elution, faintest: float) -> Peaks:
        """The lines that are above `faintest` at each of these times."""
        heights = self.response * elution.signal[self.compound]
        lines = np.flatnonzero(heights > faintest)
        rt, width = elution.rt[self.compound[lines]], elution.width[self.compound[lines]]
        before, after = peak_extent(faintest / heights[lines])
        which, spectrum = _values_within(times, rt + before * width, rt + after * width)
        return Peaks(spectrum, self.mz[lines[which]], self.intensity(lines[which], times[spectrum], elution))

    def isolate(self, low: Floats, high: Floats) -> tuple[Ints, Ints]:
        """Pairs of a window and a line within it."""
        return _values_within(self.mz, low, high)

    def fragments(self, line: int) -> tuple[Floats, Floats]:
        if line not in self._fragments:
            self._fragments[line] = fragment_lines(self.ions[self.ion[line]], self.neutrons[line])
        return self._fragments[line]


def _values_within(values: Floats, low: Floats, high: Floats) -> tuple[Ints, Ints]:
    """Pairs of a range's index and the index of a sorted value that lies in it."""
    return expand_ranges(np.searchsorted(values, low), np.searchsorted(values, high))
