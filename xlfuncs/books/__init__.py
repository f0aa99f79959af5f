"""Workbook files: reading them, calculating their formulas, and storing the results."""
