"""The FIX 4.2 service: an edge that translates, calls the one way in, and reports what was committed.

In:  `link` (a socket) -> `wire` -> `session` -> `desk` -> `requests` -> the gateway
Out: the journal -> `reporter` -> `reports` -> `outbox` -> one commit in `store` -> `link`
"""
