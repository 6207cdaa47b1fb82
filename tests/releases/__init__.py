"""A small floor of simulated trading as each release stored it: a backup, and a data folder.

Every later release must open them whole.
`python -m tests.releases.record` adds this version's. Those already here are never changed.
"""
