"""Reads option chain files by recognising their columns and symbols. Plain Python: no Django."""

from fbms.chains.columns import MEANINGS
from fbms.chains.model import Chain, ChainError, ChainRow, Column, Problem
from fbms.chains.reader import read_chain
from fbms.chains.remarks import by_cause

__all__ = ["MEANINGS", "Chain", "ChainError", "ChainRow", "Column", "Problem", "by_cause", "read_chain"]
