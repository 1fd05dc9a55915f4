"""From spectra to peaks: centroiding, traces, peak finding and alignment."""
