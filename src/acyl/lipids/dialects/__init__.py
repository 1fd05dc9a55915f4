"""Read lipid names as other programs, databases and people write them."""

from acyl.lipids.dialects.column import NameColumn, Reading, read_names, read_one
from acyl.lipids.dialects.dialect import DIALECTS

__all__ = ["DIALECTS", "NameColumn", "Reading", "read_names", "read_one"]
