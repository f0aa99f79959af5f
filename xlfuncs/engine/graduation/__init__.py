"""Fitting laws to observed mortality, smoothing it, and testing the result."""
