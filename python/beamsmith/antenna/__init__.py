"""Antenna models, and the figures of their patterns."""
