"""From fragment spectra to lipid names with error rates."""
