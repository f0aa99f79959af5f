"""Several independent lives."""
