"""Alerts for supervisors, and the malfunctions that they declare."""
