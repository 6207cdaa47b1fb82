"""Steps that the console's tests share."""

import json
import re
from contextlib import contextmanager
from html import unescape
from itertools import count

from fbms.alerts.models import Alert, Malfunction
from fbms.common import clock
from fbms.engine.records import Part, Split
from fbms.oversight.audit.verify.run import verify
from fbms.oversight.surveillance.survey import survey
from fbms.posttrade.splits import split_fill
from fbms.trading import directory
from tests.admin.desk import words
from tests.support.client import of_type
from tests.support.stack import eventually, settled_today

MINUTE = 60 * clock.SECOND
_ids = count(1)


def page(member, path, form=None, **params):
    return member.browse(f"/oversight/{path}", form, **params)


def problems(response):
    return [unescape(text) for text in re.findall(r'role="alert">([^<]+)<', response.text)]


def read(pit, path, **query):
    """The words of a supervisor's page."""
    return words(page(pit.supervisor, path, **query))


def exported(pit, path, **query):
    response = page(pit.supervisor, path, format="jsonl", **query).raise_for_status()
    return [json.loads(line) for line in response.text.splitlines()]


def found(pit, kind, column="id", **query):
    """One column of a search, with no firm before an id. An account or badge is sought in every class."""
    if not query.keys() & {"account", "badge"}:
        query["underlying"] = pit.underlying
    records = exported(pit, f"search/{kind}/", **query)
    return [str(record[column]).rpartition(":")[2] for record in records]


def let_surveillance_catch_up(pit, now=None):
    """The floor's own worker may be at it too."""
    eventually(lambda: survey(now or clock.now(), [pit.underlying]))


def alerts(pit, kind, now=None):
    let_surveillance_catch_up(pit, now)
    return [*Alert.objects.filter(underlying=pit.underlying, kind=kind).order_by("pk")]


@contextmanager
def malfunctions_undone(pit):
    settled_today()
    try:
        yield
    finally:
        Malfunction.objects.filter(declared_by=pit.supervisor.name).delete()


def new_ticket(member, *terms, **fields):
    return of_type(member.ticket(*terms, **fields), "ticket_state")[0]["id"]


def agree(member, kind, ticket, quantity, price, contras, **fields):
    """A cross or verbal report. A contra may be just a maker's name. Gives its trades."""
    if isinstance(contras, str):
        contras = [{"id": contras, "origin": "market_maker", "quantity": quantity}]
    terms = {"ticket": ticket, "quantity": quantity, "price": price, "contras": contras}
    events = member.send(kind, id=f"x{next(_ids)}", **terms, **fields)
    trades = of_type(events, "trade") + of_type(events, "complex_trade")
    assert trades, events
    return trades


def cross(pit, quantity, instrument, price, contra=None, leg_prices=None, **ticket_fields):
    """The broker buys from a maker in the crowd. Gives the trade."""
    ticket = new_ticket(pit.broker, "buy", quantity, instrument, price, **ticket_fields)
    pit.broker.send("represent", ticket=ticket)
    contra = contra or pit.maker.name
    return agree(pit.broker, "cross", ticket, quantity, price, contra, leg_prices=leg_prices)[0]


def split(member, trade, side, *parts):
    """Parts are (quantity, account, clearing)."""
    parts = [Part(*part) for part in parts]
    split_fill(Split(trade=trade["reference"], side=side, parts=parts), directory.read().actors[member.name])


def route(pit, quantity=10):
    """A customer's buy goes to the market AWAY. Gives the route's full id."""
    pit.router.send("away", market="AWAY", symbol=pit.put(40), ask="2.00", ask_size=quantity)
    [routed] = of_type(pit.broker.order("buy", quantity, pit.put(40), "2.00"), "routed")
    return f"{pit.broker.firm}:{routed['route']}"


def legged(pit, quantity=4):
    """A firm's call spread legs against the makers' quotes at 2.10 and 1.00. Gives a trade of each leg."""
    pit.maker.quote(pit.call(30), "2.00", "2.10")
    pit.maker2.quote(pit.call(35), "1.00", "1.10")
    pit.broker.order("buy", quantity, [(pit.call(30), 1), (pit.call(35), -1)], "1.10", origin="firm")
    return eventually(lambda: pit.broker.rows("trades"))[::-1]


def correct(pit, trade, action, seen=0, reason="Obvious error", **fields):
    """Gives what the page says is wrong."""
    form = {f"{action}-{name}": value for name, value in {"seen": seen, "reason": reason, **fields}.items()}
    response = page(pit.supervisor, f"trades/{trade['reference']}/correct/", form | {"action": action})
    assert response.status_code == (200 if problems(response) else 302)
    return problems(response)


def verified(pit, *other_classes):
    reports = [report for name in (pit.underlying, *other_classes) for report in verify(name)]
    return [report.findings for report in reports] == [[]] * (1 + len(other_classes))
