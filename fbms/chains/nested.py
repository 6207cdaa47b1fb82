"""JSON as a table: a row for each option, with what the objects and keys around it say."""

import json
import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any

from fbms.chains.dates import find_date, parse_date
from fbms.chains.headings import Role, role_of
from fbms.chains.model import ChainError, Line, check_cell_count
from fbms.chains.notation import is_symbol, is_symbol_like, parse_right, parse_ticker
from fbms.chains.numbers import is_number

Fields = dict[str, str]

# Between documents: space, and the comments and fences of JSON that was pasted from a page.
_GAP = re.compile(r"(?:\s+|(?://|#|```).*)*+")
_START = re.compile(_GAP.pattern + r'(?:\{\s*["}]|[\[\s]*\[\s*(?:\{|"|\]))')
# Figures stay text, so that none passes through a float.
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)
_RIGHT_KEY = re.compile(r"(?i:(call|put)s?)(?![a-z])")
_STOCK_PRICE = re.compile(r"(?:current|regularMarket|last)?_?(?:price|last|spot)", re.IGNORECASE)
# What an object says of all the options in it. Its own bid and ask are the underlying's.
_HANDED_DOWN = (Role.UNDERLYING, Role.UNDERLYING_PRICE, Role.QUOTE_DATE, Role.ROOT, Role.DELIVERABLE)
_TERMS: dict[Role, Callable[[str], object]] = {
    Role.EXPIRY: parse_date,
    Role.STRIKE: is_number,
    Role.RIGHT: parse_right,
}


def is_json(text: str) -> bool:
    return _START.match(text[:2000]) is not None


def split(text: str) -> list[Line]:
    """One document, or one to a line. The rows are numbered from 1, under a header of all their keys."""
    try:
        options = [option for document in _documents(text) for option in _options(document, {})]
    except json.JSONDecodeError as error:
        raise ChainError(
            f"The JSON is broken or cut short at line {error.lineno}, column {error.colno}. Save it again."
        ) from None
    except RecursionError:
        raise ChainError("The JSON is nested too deeply to be an option chain.") from None
    if not options:
        raise ChainError("This JSON holds no options: nothing in it has an option's symbol or a strike.")
    keys = list(dict.fromkeys(key for option in options for key in option))
    check_cell_count(len(keys) * len(options))
    header = [f"key {key}" if is_number(key) else _text(key) for key in keys]
    rows = [header, *([option.get(key, "") for key in keys] for option in options)]
    return list(enumerate(rows))


def _documents(text: str) -> Iterator[Any]:
    at = 0
    while (gap := _GAP.match(text, at)) and gap.end() < len(text):
        document, at = _DECODER.raw_decode(text, gap.end())
        yield document


def _options(node: Any, around: Fields) -> list[Fields]:
    if rows := _as_rows(node):
        return _options(rows, around)
    if isinstance(node, list):
        return [option for item in node for option in _options(item, around)]
    if not isinstance(node, dict):
        return [_within({"symbol": node}, around)] if isinstance(node, str) and is_symbol(node) else []
    fields: Fields = {}
    branches = _flatten(node, "", fields)
    inner = around | _handed_down(fields) if branches else around
    if options := [each for key, branch in branches for each in _options(branch, inner | _key_says(key))]:
        return options
    quoted = any(role_of(key) in (Role.BID, Role.ASK) for key in fields)
    is_option = _names_option(fields) or "symbol" in around or (quoted and "strike" in around)
    return [_within(fields, around)] if is_option else []


def _flatten(node: dict[str, Any], parent: str, fields: Fields) -> list[tuple[str, Any]]:
    """Gathers an object's values, and those of its parts such as `greeks`. Gives what may hold options."""
    nested = {}
    for key, value in node.items():
        if isinstance(value, dict) and "raw" in value and "fmt" in value:
            value = value["raw"]
        if isinstance(value, dict | list):
            nested[key] = value
        else:
            path = f"{parent}.{key}" if parent else key
            of_stock = role_of(parent) is Role.UNDERLYING and role_of(key) is not Role.QUOTE_DATE
            apart = key in fields or role_of(path) or of_stock
            fields.setdefault(path if apart else key, _text(value))
    several = sum(isinstance(value, dict) and _names_option(value) for value in nested.values()) > 1
    branches = []
    for key, value in nested.items():
        if isinstance(value, list) or _key_says(key) or (several and _names_option(value)) or _as_rows(value):
            branches.append((key, value))
        else:
            branches += _flatten(value, key, fields)
    return branches


def _as_rows(node: Any) -> list[dict[str, Any]]:
    """The rows of a table that is written a column at a time, or as lists under a list of headings."""
    if isinstance(node, dict) and all(isinstance(node.get(key), list) for key in ("columns", "data")):
        node = [node["columns"], *node["data"]]
    if isinstance(node, list):
        is_grid = len(node) > 1 and all(isinstance(row, list) for row in node)
        if is_grid and any(isinstance(cell, str) and role_of(cell) for cell in node[0]):
            return [dict(zip(map(_text, node[0]), row, strict=False)) for row in node[1:]]
    elif isinstance(node, dict):
        columns = {key: cells for key, value in node.items() if (cells := _column(value))}
        roles = {role_of(key) for key in columns}
        if Role.SYMBOL in roles or (Role.STRIKE in roles and roles & {Role.BID, Role.ASK, Role.RIGHT}):
            places = dict.fromkeys(at for cells in columns.values() for at in cells)
            rows = [{key: cells.get(at) for key, cells in columns.items()} for at in places]
            return [node | row for row in rows] if any(map(_names_option, rows)) else []
    return []


def _column(value: Any) -> dict[Any, Any]:
    if isinstance(value, list):
        value = dict(enumerate(value))
    elif not isinstance(value, dict) or not all(map(str.isdecimal, value)):
        return {}
    return {} if any(isinstance(cell, dict | list) for cell in value.values()) else value


def _names_option(fields: dict[str, Any]) -> bool:
    return any(
        (role_of(key) is Role.STRIKE and not isinstance(value, dict | list))
        or (
            isinstance(value, str)
            and (is_symbol_like(value) if role_of(key) is Role.SYMBOL else is_symbol(value))
        )
        for key, value in fields.items()
    )


@lru_cache(maxsize=1 << 14)
def _key_says(key: str) -> Fields:
    """Keys such as `callExpDateMap`, `2027-01-15:11`, `30.0`, `XYZ270115C00030000` and `XYZ`."""
    if is_symbol(key):
        return {"symbol": key}
    if right := _RIGHT_KEY.match(key):
        return {"right": right[1]}
    if find_date(key) or (key.isdecimal() and len(key) >= 8):
        return {"expiry": _text(key)}
    if is_number(key):
        return {"strike": key}
    return {"underlying": key} if key.isupper() and parse_ticker(key) and not role_of(key) else {}


def _handed_down(fields: Fields) -> Fields:
    said = {}
    for key, value in reversed(fields.items()):
        role = Role.UNDERLYING_PRICE if _STOCK_PRICE.fullmatch(key) else role_of(key)
        role = Role.UNDERLYING if role is Role.SYMBOL and parse_ticker(value) else role
        if role and value and (role in _HANDED_DOWN or (role in _TERMS and _TERMS[role](value))):
            said[role.name.lower()] = value
    return said


def _within(fields: Fields, around: Fields) -> Fields:
    """An option's own fields outrank what is said around it, and a symbol says all its terms."""
    own = {role_of(key) for key, value in fields.items() if value and role_of(key) is not Role.RIGHT}
    if "symbol" in around or any(role_of(key) is Role.SYMBOL and is_symbol(fields[key]) for key in fields):
        own |= {*_TERMS}
    elif Role.STRIKE not in own and "strike" not in around and not own & {Role.SYMBOL, Role.BID, Role.ASK}:
        return fields  # A heading among the rows.
    return fields | {
        key: value for key, value in around.items() if role_of(key) not in own and not fields.get(key)
    }


def _text(value: Any) -> str:
    text = "" if value is None else str(value).strip()
    return text if text.isprintable() else "".join(each if each.isprintable() else " " for each in text)
