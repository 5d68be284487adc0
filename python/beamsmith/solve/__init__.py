"""From a problem to its best design."""
