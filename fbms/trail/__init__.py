"""The record of what people did outside the journal."""
