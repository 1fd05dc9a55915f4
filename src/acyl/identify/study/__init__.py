"""Identification with chromatography: the spectra, isotopes, adducts and retention of a whole study."""
