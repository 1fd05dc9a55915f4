"""One data-dependent run: MS1 spectra, each followed by MS/MS of the precursors selected in it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from acyl.arrays import Floats, Ints
from acyl.signal.scans import Scan, Scans
from acyl.simulate.analyser import Analyser, Peaks
from acyl.simulate.beam import Beam, Elution
from acyl.simulate.compounds import Compound
from acyl.simulate.design import Design
from acyl.simulate.selection import Selection, select_precursors

_MS1_RANGE = (200.0, 1700.0)
_MS2_LOW = 50.0
_MS1_FLOOR = 1e4
_MS2_FLOOR = 1.5e3
_MS2_RESOLVING_SHARE = 0.25  # MS/MS is scanned faster than MS1
_MS2_YIELD = 0.5
_FRAGMENT_SCATTER = 0.15  # of ln(height), from spectrum to spectrum
_TRAP_CUTOFF = 0.28  # of the precursor's m/z
_EXCLUSION_WIDTHS = 1.2  # the exclusion time, in chromatographic peak widths
_FRAGMENTED_SHARE = 0.2  # of all that is in the isolation window


@dataclass(frozen=True)
class Run:
    scans: Scans
    fragmented: frozenset[tuple[int, str]]  # pairs of a compound's index and an ion's label


class Instrument:
    def __init__(self, design: Design, compounds: Sequence[Compound]) -> None:
        self._design = design
        self._ms1 = Analyser(design.resolving_power, design.ms1_bias_ppm, _MS1_FLOOR)
        ms2_power = None if design.ion_trap else design.resolving_power * _MS2_RESOLVING_SHARE
        self._ms2 = Analyser(ms2_power, design.ms2_bias_ppm, _MS2_FLOOR)
        self._beams = [Beam(compounds, polarity, self._ms1) for polarity in design.polarities]
        self._turn_minutes = design.cycle_seconds / 60 / len(self._beams)

    def acquire(self, elution: Elution, rng: np.random.Generator) -> Run:
        design = self._design
        cycles = np.arange(int(design.minutes * 60 / design.cycle_seconds)) * design.cycle_seconds / 60
        excluded_cycles = round(_EXCLUSION_WIDTHS * design.peak_seconds / design.cycle_seconds)
        scans: list[Scan] = []
        fragmented: set[tuple[int, str]] = set()
        for turn, beam in enumerate(self._beams):
            # Real cycles are never quite even.
            times = cycles + self._turn_minutes * (turn + rng.uniform(0, 0.1, len(cycles)))
            surveys = self._measure_surveys(beam, times, elution, rng)
            selections = select_precursors(surveys, len(times), design.top_n, excluded_cycles, rng)
            tandem, hits = self._tandem_scans(beam, times, selections, elution, rng)
            scans += self._survey_scans(surveys, times, beam.polarity) + tandem
            fragmented |= hits
        scans.sort(key=lambda scan: scan.rt)
        named = (replace(scan, name=f"scan={number}") for number, scan in enumerate(scans, 1))
        return Run(Scans.collect(named), frozenset(fragmented))

    def _measure_surveys(
        self, beam: Beam, times: Floats, elution: Elution, rng: np.random.Generator
    ) -> Peaks:
        low, high = (np.full(len(times), end) for end in _MS1_RANGE)
        noise = self._ms1.noise(low, high, self._design.noise_peaks, rng)
        peaks = self._ms1.measure(Peaks.join([beam.survey(times, elution, _MS1_FLOOR / 10), noise]), rng)
        return peaks.select((peaks.mz >= _MS1_RANGE[0]) & (peaks.mz <= _MS1_RANGE[1]))

    def _survey_scans(self, peaks: Peaks, times: Floats, polarity: int) -> list[Scan]:
        profile = self._design.profile
        scans = []
        for rt, span in zip(times, peaks.spans(len(times)), strict=True):
            mz, intensity = peaks.mz[span], peaks.intensity[span]
            if profile:
                mz, intensity = self._ms1.profile(mz, intensity)
            scans.append(
                Scan(
                    mz,
                    intensity,
                    level=1,
                    rt=rt,
                    polarity=polarity,
                    scan_low=_MS1_RANGE[0],
                    was_profile=profile,
                )
            )
        return scans

    def _tandem_scans(
        self,
        beam: Beam,
        survey_times: Floats,
        selections: Sequence[Selection],
        elution: Elution,
        rng: np.random.Generator,
    ) -> tuple[list[Scan], set[tuple[int, str]]]:
        """The MS/MS spectra, and the ions that count as fragmented."""
        design = self._design
        slot = 0.9 * self._turn_minutes / (design.top_n + 1)
        times = np.array([survey_times[one.survey] + (one.rank + 1) * slot for one in selections])
        centres = np.array([one.mz for one in selections])
        low, high = centres - design.isolation_width / 2, centres + design.isolation_width / 2
        scan_low = np.floor(centres * _TRAP_CUTOFF) if design.ion_trap else np.full(len(centres), _MS2_LOW)

        spectrum, line = beam.isolate(low, high)
        current = beam.intensity(line, times[spectrum], elution)
        present = current > _MS2_FLOOR
        spectrum, line, current = spectrum[present], line[present], current[present]
        fragments = self._fragment(beam, spectrum, line, current, scan_low, rng)
        noise = self._ms2.noise(scan_low, centres + 10, design.noise_peaks / 5, rng)
        peaks = self._ms2.measure(Peaks.join([fragments, noise]), rng)
        peaks = peaks.select(peaks.mz >= scan_low[peaks.spectrum])

        scans = [
            Scan(
                peaks.mz[span],
                peaks.intensity[span],
                rt=times[index],
                polarity=beam.polarity,
                precursor_mz=centres[index],
                precursor_charge=selections[index].charge,
                isolation_low=low[index],
                isolation_high=high[index],
                scan_low=scan_low[index],
                low_resolution=design.ion_trap,
                trap_activation=design.ion_trap,
            )
            for index, span in enumerate(peaks.spans(len(selections)))
        ]
        targeted = np.abs(beam.mz[line] - centres[spectrum]) < self._ms1.peak_width(centres[spectrum]) + 0.01
        prominent = current >= _FRAGMENTED_SHARE * np.bincount(spectrum, current)[spectrum]
        hits = (hit for hit in line[targeted & prominent] if beam.neutrons[hit] == 0)
        return scans, {(int(beam.compound[hit]), beam.ions[beam.ion[hit]].label) for hit in hits}

    def _fragment(
        self,
        beam: Beam,
        spectrum: Ints,
        line: Ints,
        current: Floats,
        scan_low: Floats,
        rng: np.random.Generator,
    ) -> Peaks:
        """The fragments of every isolated line."""
        pieces = [beam.fragments(one) for one in line.tolist()]
        source = np.repeat(np.arange(len(line)), np.array([len(mz) for mz, _ in pieces], np.int64))
        mz = np.concatenate([np.empty(0), *(mz for mz, _ in pieces)])
        share = np.concatenate([np.empty(0), *(share for _, share in pieces)])
        if self._design.ion_trap:
            # Resonant excitation uses the precursor up, and favours the losses that a beam hardly shows.
            share = share * np.where(np.abs(mz - beam.mz[line[source]]) < 0.1, 0.05, 1)
            share = share * (mz >= scan_low[spectrum[source]])
            share = share / np.maximum(np.bincount(source, share), 0.05)[source]
        intensity = _MS2_YIELD * current[source] * share * rng.lognormal(0, _FRAGMENT_SCATTER, len(mz))
        return Peaks(spectrum[source], mz, intensity).select(intensity > _MS2_FLOOR / 10)
