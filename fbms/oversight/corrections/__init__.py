"""Busting and repricing trades. A correction is a new record in the journal, never an edit."""
