"""Firms, crowds, users and their roles."""
