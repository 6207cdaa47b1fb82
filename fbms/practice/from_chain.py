"""Classes and their first prices, from a chain file."""

import sys
from datetime import date, timedelta
from pathlib import Path
from statistics import median

from book.prices import Increments, increment_at
from book.symbols import Contract
from fbms.chains import Chain, ChainError, ChainRow, by_cause, read_chain
from fbms.engine.fields import MAX_QUANTITY
from fbms.practice.marks import USUAL_SIZE, model_mark, nearest_first
from fbms.practice.plans import ClassPlan, Mark
from fbms.practice.pricing import strike_cents
from fbms.stack.folder import StackError


def read_plans(path: Path, today: date) -> list[ClassPlan]:
    """Rows that cannot be read are named and left out: a demo is no record to be kept whole."""
    try:
        chain = read_chain(path.read_bytes(), path.name)
    except OSError as error:
        raise StackError(f"Cannot read {path}: {error.strerror}.") from None
    except ChainError as error:
        raise StackError(f"{path}: {error}") from None
    remarks = [*chain.notes, *(f"left out {cause}" for cause in by_cause(chain.problems, chain.unit))]
    plans = plans_of(chain, today)
    if expired := len(chain.rows) - sum(len(plan.marks) for plan in plans):
        remarks.append(f"left out {expired:,} series that expired before its quote date")
    for remark in remarks:
        print(f"{path}: {remark}", file=sys.stderr)
    if not plans:
        raise StackError(f"{path} has no series that can be listed.")
    return plans


def plans_of(chain: Chain, today: date) -> list[ClassPlan]:
    eves = (row.contract.expiry - timedelta(days=1) for row in chain.rows)
    trading_date = chain.quote_date or min([today, *eves])
    classes: dict[str, dict[Contract, Mark]] = {}
    for row in chain.rows:
        if row.contract.expiry >= trading_date:
            classes.setdefault(row.underlying, {})[row.contract] = _mark(row)
    plans = []
    for underlying, marks in classes.items():
        stock = chain.underlying_prices.get(underlying) or _implied_stock(marks)
        if not any(mark.bid or mark.ask for mark in marks.values()):
            marks = {contract: model_mark(contract, trading_date, stock) for contract in marks}
        plans.append(
            ClassPlan(
                underlying=underlying,
                date=trading_date,
                increments=_increments(marks),
                stock=stock,
                marks={contract.symbol: marks[contract] for contract in nearest_first(marks, stock)},
            )
        )
    return plans


def _mark(row: ChainRow) -> Mark:
    """A locked or crossed market keeps its offer, and is bid just below it."""
    bid, ask = max(row.bid or 0, 0), max(row.ask or 0, 0)
    if 0 < ask <= bid:
        bid = ask - increment_at(ask - 1, "penny")
    sizes = (min(size or USUAL_SIZE, MAX_QUANTITY) for size in (row.bid_size, row.ask_size))
    return Mark(bid, ask, *sizes)


def _increments(marks: dict[Contract, Mark]) -> Increments:
    prices = {price for mark in marks.values() for price in (mark.bid, mark.ask)}
    return "all_penny" if any(price % increment_at(price, "penny") for price in prices) else "penny"


def _implied_stock(marks: dict[Contract, Mark]) -> int:
    """By put-call parity in the first expiry; failing that, from the options with no time value."""
    middles = {contract: (mark.bid + mark.ask) / 2 for contract, mark in marks.items() if mark.ask}
    first = min((contract.expiry for contract in middles), default=None)
    calls, puts = (
        {strike_cents(each): middle for each, middle in middles.items() if each[1:3] == (first, right)}
        for right in "CP"
    )
    estimates = (
        [strike + calls[strike] - puts[strike] for strike in calls if strike in puts]
        or sorted(strike + middle for strike, middle in calls.items())[:5]
        or sorted(strike - middle for strike, middle in puts.items())[-5:]
        or [strike_cents(contract) for contract in marks]
    )
    return max(round(median(estimates)), 1)
