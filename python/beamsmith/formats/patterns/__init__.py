"""Far-field patterns from simulators and vendors. `detect` reads any of them as `FarField`s."""
