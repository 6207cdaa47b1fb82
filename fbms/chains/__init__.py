"""Reads option chain files by recognising their columns and symbols. Plain Python: no Django."""

from fbms.chains.model import Chain, ChainError, ChainRow, Problem
from fbms.chains.reader import read_chain

__all__ = ["Chain", "ChainError", "ChainRow", "Problem", "read_chain"]
