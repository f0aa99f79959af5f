"""The one place where cell values become engine values, and results become cell values."""
