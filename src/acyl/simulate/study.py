"""A simulated study: its samples, their spectra, and the truth about them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from acyl.errors import InputError
from acyl.signal.scans import Scans
from acyl.simulate.acquisition import Instrument
from acyl.simulate.beam import Elution
from acyl.simulate.chromatography import drifted, unit_peak_area
from acyl.simulate.compounds import list_compounds
from acyl.simulate.design import Design
from acyl.simulate.ions import Ion
from acyl.simulate.molecule import Molecule

# Each step has its own random numbers, so that a run does not depend on which runs were made before it.
_COMPOUNDS, _ELUTION, _ACQUISITION = range(3)


@dataclass(frozen=True)
class Sample:
    name: str
    group: str  # control, case or blank


@dataclass(frozen=True)
class TrueIon:
    label: str  # the adduct; for some in-source fragments, the likes of [M+H-FA]+
    polarity: int
    mz: float
    in_source: bool
    areas: dict[str, float]  # of the monoisotopic peak alone, in intensity x seconds, by sample


@dataclass(frozen=True)
class TrueLipid:
    """`adduct`, `mz` and `areas` are those of the strongest adduct, in whichever polarity.

    It is `fragmented` if, in a sample other than a blank, the strongest adduct of a polarity was selected
    while it made up at least a fifth of the isolation window.
    """

    name: str
    species: str
    chains: str
    lipid_class: str
    formula: str
    adduct: str
    mz: float
    rt_min: float  # the apex, without drift
    fragmented: bool
    log2_effect: float
    areas: dict[str, float]  # blanks too
    apexes: dict[str, float]  # minutes, with each run's drift
    ions: tuple[TrueIon, ...]


class SimulatedStudy:
    def __init__(self, design: Design) -> None:
        self.design = design
        controls = (design.samples + 1) // 2
        sizes = {"control": controls, "case": design.samples - controls, "blank": design.blanks}
        self.samples = tuple(
            Sample(f"{group}_{number + 1}", group) for group, size in sizes.items() for number in range(size)
        )
        self._compounds = list_compounds(design, self._random(_COMPOUNDS))
        self._instrument = Instrument(design, self._compounds)
        self._elutions = {sample.name: self._elute(sample) for sample in self.samples}
        self._fragmented: dict[str, frozenset[tuple[int, str]]] = {}

    def scans(self, sample: Sample | str) -> Scans:
        """Acquire a sample's run. It is not kept, and is the same each time.

        With `Design.profile`, the MS1 spectra hold profile points and are marked `was_profile`.
        """
        name = sample if isinstance(sample, str) else sample.name
        if name not in self._elutions:
            raise InputError(f"no sample {name!r}; the samples are {', '.join(self._elutions)}")
        run = self._instrument.acquire(self._elutions[name], self._random(_ACQUISITION, name))
        self._fragmented[name] = run.fragmented
        return run.scans

    @cached_property
    def truth(self) -> tuple[TrueLipid, ...]:
        """Each lipid that ionises, however weakly. Runs not yet made are made, to learn what was selected."""
        fragmented: set[tuple[int, str]] = set()
        for sample in self.samples:
            if sample.group != "blank":
                if sample.name not in self._fragmented:
                    self.scans(sample)
                fragmented |= self._fragmented[sample.name]
        return tuple(
            self._true_lipid(index, compound.molecule, fragmented)
            for index, compound in enumerate(self._compounds)
            if compound.molecule is not None
        )

    def _random(self, step: int, sample: str = "") -> np.random.Generator:
        return np.random.default_rng([self.design.seed, step, *sample.encode()])

    def _elute(self, sample: Sample) -> Elution:
        design, rng = self.design, self._random(_ELUTION, sample.name)
        rows = [(c.rt, c.width, c.signal, c.contamination, c.log2_effect) for c in self._compounds]
        rt, width, signal, contamination, log2_effect = np.array(rows).reshape(-1, 5).T
        by_group = {"control": signal, "case": signal * 2**log2_effect, "blank": signal * 0}[sample.group]
        loading = rng.lognormal(0, design.variation / 3)
        varied = (loading * by_group + contamination) * rng.lognormal(0, design.variation, len(rt))
        return Elution(drifted(rt, design.minutes, design.drift_seconds, rng), width, varied)

    def _true_lipid(self, index: int, molecule: Molecule, fragmented: set[tuple[int, str]]) -> TrueLipid:
        compound = self._compounds[index]
        adducts = sorted((ion for ion in compound.ions if not ion.in_source), key=lambda ion: ion.response)
        strongest_by_polarity = {ion.polarity: ion for ion in adducts}
        main = self._true_ion(index, adducts[-1])
        return TrueLipid(
            name=compound.name,
            species=molecule.species,
            chains=molecule.chain_names,
            lipid_class=molecule.lipid_class,
            formula=str(molecule.formula),
            adduct=main.label,
            mz=main.mz,
            rt_min=compound.rt,
            fragmented=any((index, ion.label) in fragmented for ion in strongest_by_polarity.values()),
            log2_effect=compound.log2_effect,
            areas=main.areas,
            apexes={name: float(elution.rt[index]) for name, elution in self._elutions.items()},
            ions=tuple(self._true_ion(index, ion) for ion in compound.ions),
        )

    def _true_ion(self, index: int, ion: Ion) -> TrueIon:
        area = ion.response * self._compounds[index].width * 60 * unit_peak_area()
        areas = {name: area * float(elution.signal[index]) for name, elution in self._elutions.items()}
        return TrueIon(ion.label, ion.polarity, ion.mz, ion.in_source, areas)


def simulate_study(design: Design | None = None) -> SimulatedStudy:
    """The same design always gives the same study.

    >>> from acyl.simulate import Lipid
    >>> study = simulate_study(Design(samples=1, minutes=1, lipids=[Lipid("PE P-18:0/20:4")]))
    >>> study.truth[0].species, round(study.truth[0].mz, 4)
    ('PE O-38:5', 752.5589)
    """
    return SimulatedStudy(design or Design())
