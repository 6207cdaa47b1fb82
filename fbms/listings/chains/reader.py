"""From a file's bytes to its series."""

import csv
from datetime import date
from decimal import Decimal

from book.symbols import Contract, parse_symbol
from fbms.listings.chains.model import Chain, ChainError, ChainRow


def read_chain(
    data: bytes, name: str = "", *, day_first: bool | None = None, underlying: str | None = None
) -> Chain:
    lines = list(csv.reader(data.decode("utf-8-sig").splitlines()))
    start = next((at for at, cells in enumerate(lines) if "strike" in map(str.lower, cells)), None)
    if start is None:
        raise ChainError("No header row names a strike column.")
    header = [cell.strip().lower() for cell in lines[start]]
    symbols = [at for at, h in enumerate(header) if h in ("calls", "puts", "contractsymbol", "optionroot")]
    bids = [at for at, h in enumerate(header) if h in ("bid", "bid_1545")]
    asks = [at for at, h in enumerate(header) if h in ("ask", "ask_1545")]
    rows = []
    for line, cells in enumerate(lines[start + 1 :], start + 2):
        contracts = [parse_symbol(cells[at]) for at in symbols]
        if not symbols:
            named = dict(zip(header, cells, strict=True))
            expiry, strike = date.fromisoformat(named["expiration"]), int(Decimal(named["strike"]) * 1000)
            contracts = [Contract(named["root"], expiry, "C" if named["option_type"] == "C" else "P", strike)]
        for contract, bid_at, ask_at in zip(contracts, bids, asks, strict=False):
            bid, ask = (int(Decimal(cells[at] or 0) * 100) or None for at in (bid_at, ask_at))
            owner = underlying or contract.root.replace("SPXW", "SPX")
            rows.append(ChainRow(contract, owner, bid, ask, None, None, line))
    return Chain(rows)
