"""The supervisor's console.

`control` runs the floor, `audit` says what happened, `surveillance` raises alerts, `corrections` busts and
reprices, and `reports` closes the day. Other apps write here only through `trail` and `alerts`.
"""
