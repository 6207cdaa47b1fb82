"""Closed days, moved out of the database into compressed files."""
