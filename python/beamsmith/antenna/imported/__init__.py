"""Arrays whose element patterns come from a simulator or a range."""
