"""Named tables, the shipped data, and readers of table files."""
