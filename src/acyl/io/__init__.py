"""Every file format, and the results folder."""
