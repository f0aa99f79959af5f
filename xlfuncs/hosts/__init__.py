"""Adapters that offer the catalogue to Excel and to LibreOffice Calc, and their installers."""
