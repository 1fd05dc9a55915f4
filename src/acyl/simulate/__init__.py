"""Simulated studies whose content is known.

The simulator has its own lipid chemistry, apart from the code that identifies lipids, so that it can test it.
"""

from acyl.simulate.design import Design
from acyl.simulate.lipidome import Lipid, plasma_lipids
from acyl.simulate.study import Sample, SimulatedStudy, TrueIon, TrueLipid, simulate_study

__all__ = [
    "Design",
    "Lipid",
    "Sample",
    "SimulatedStudy",
    "TrueIon",
    "TrueLipid",
    "plasma_lipids",
    "simulate_study",
]
