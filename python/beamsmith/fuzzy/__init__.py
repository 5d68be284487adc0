"""Fuzzy logic: the Mamdani controller and the compromise."""
