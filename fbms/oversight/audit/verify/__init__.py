"""Proves the records: the hash chain, a replay, and every table made again from the events."""
