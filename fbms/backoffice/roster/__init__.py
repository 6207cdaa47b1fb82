"""Imports firms and users from a spreadsheet: all of them, or none."""
