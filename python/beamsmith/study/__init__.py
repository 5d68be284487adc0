"""Many runs at once: comparisons, fronts and tolerances."""
