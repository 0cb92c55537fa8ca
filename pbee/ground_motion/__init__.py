"""Ground motions: simulated ones, recorded ones, and their spectra."""
