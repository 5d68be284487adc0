"""The NumPy twin of each compiled kernel, written to be read."""
