"""The record of what people did outside the journal, and the ledger that vouches for such records."""
