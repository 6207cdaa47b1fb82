"""Obvious and catastrophic errors (PHLX Rule 1092, recalled): a guide to a supervisor's correction."""
