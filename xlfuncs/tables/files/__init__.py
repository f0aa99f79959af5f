"""Reading users' files: their cells, then the tables in them, then the one that is wanted."""
