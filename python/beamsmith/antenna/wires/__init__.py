"""Coupled thin wires, solved by the method of moments."""
