"""Antenna array synthesis with mutual coupling."""
