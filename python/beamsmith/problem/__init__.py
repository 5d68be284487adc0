"""What is asked for: the spec, its variables and its requirements."""
