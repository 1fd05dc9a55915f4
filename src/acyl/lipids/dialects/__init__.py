"""Read lipid names as other programs, databases and people write them."""

from acyl.lipids.dialects.column import DIALECTS, NameColumn, Reading, read_names, read_one

__all__ = ["DIALECTS", "NameColumn", "Reading", "read_names", "read_one"]
