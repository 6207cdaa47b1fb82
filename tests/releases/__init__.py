"""A small floor of simulated trading as each release stored it. Every later release must open them whole.

`python -m tests.releases.record` adds this version's. Those already here are never changed.
"""
