"""The audit trail, surveillance, corrections and reports."""
