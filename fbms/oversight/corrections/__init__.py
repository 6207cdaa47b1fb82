"""Correcting trades, and the list of breaks. A correction is a new record in the journal, never an edit."""
