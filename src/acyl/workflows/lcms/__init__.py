"""LC-MS/MS: from a folder of runs to a results folder."""
