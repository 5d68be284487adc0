"""The typed face of the hot loops, and the choice between the core and the reference."""
