"""A small floor of simulated trading as each release stored it: a backup, and a data folder. Beside
them is all that a program could name in that release.

Every later release must open them whole.
`python -m tests.releases.record` adds this version's. Those already here are never changed.
"""
