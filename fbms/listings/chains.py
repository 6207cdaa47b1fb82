"""The chain reader, under the name by which release 0.1.0 documented it."""

from fbms.chains import Chain, ChainError, ChainRow, Problem, read_chain

__all__ = ["Chain", "ChainError", "ChainRow", "Problem", "read_chain"]
