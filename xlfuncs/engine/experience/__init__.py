"""From records of lives to exposure, crude rates and their limits."""
