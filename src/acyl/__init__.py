"""acyl: an open lipidomics workbench."""
