"""Feature tables of other programs, and plain ones."""

from acyl.io.features.reader import read_features
from acyl.io.features.table import FeatureTable, TimeUnit

__all__ = ["FeatureTable", "TimeUnit", "read_features"]
