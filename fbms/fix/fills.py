"""A trade's fills, one for each side of each leg: as it was made, and as each correction changed them."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from msgspec.structs import replace

from book.orders import OPPOSITE, SIDES, Side
from book.prices import to_cents
from book.symbols import is_option
from fbms.engine.events import AwayTrade, ComplexTrade, Execution, Trade
from fbms.fix.orders import Fill, Order
from fbms.members.actors import Actor
from fbms.members.roles import Role
from fbms.trading import models
from fbms.trading.standing import Standing, amendments_of
from fbms.trading.visibility import mask

Change = tuple[Fill | None, Fill | None]  # as it was, and as it is


def fills_in(trade: Execution | AwayTrade, reference: str) -> Iterator[Fill]:
    if isinstance(trade, AwayTrade):
        sides = [(trade.side, trade.id, trade.party)]
    else:
        sides = [("buy", trade.buy, trade.buyer), ("sell", trade.sell, trade.seller)]
    legs = [(0, trade.symbol, 1, trade.price)]
    if isinstance(trade, ComplexTrade):
        legs = [
            (place, leg.symbol, leg.ratio * (1 if is_option(leg.symbol) else leg.multiplier), leg.price)
            for place, leg in enumerate(trade.legs, 1)
        ]
    for whole_side, key, party in sides:
        contra = _contra_of(trade, whole_side, party.firm)
        for place, symbol, size, price in legs:
            side = whole_side if size > 0 else OPPOSITE[whole_side]
            yield Fill(
                id=f"{reference}-{side[0].upper()}{place or ''}",
                key=key,
                sender=party.sender,
                party=party,
                symbol=symbol,
                side=side,
                quantity=trade.quantity * abs(size),
                price=to_cents(price),
                at=trade.at,
                place=place,
                market=getattr(trade, "market", ""),
                contra=contra,
            )


def changes_by(reference: str, number: int) -> list[Change]:
    """What the correction with this number did. It queries the database."""
    rows = [*models.Trade.objects.filter(reference=reference).order_by("leg")]
    before, after = _as_of(rows, number - 1), _as_of(rows, number)
    changes: list[Change] = []
    for slot in {**before, **after}:
        was, now = before.get(slot), after.get(slot)
        if was and now and was.id != now.id:
            changes += [(was, None), (None, now)]
        elif was != now:
            changes.append((was, now))
    return changes


def fills_before(order: Order, received_at: int, number: int) -> list[Fill]:
    """The order's own, as they stood before that command. It queries the database."""
    mentions = models.Mention.objects.filter(key=order.key, underlying=order.underlying, number__lt=number)
    rows = models.Trade.objects.filter(
        symbol__in=[leg.symbol for leg in order.legs],
        at__gte=received_at,
        number__in=mentions.values("number"),
    ).order_by("reference", "leg")
    trades = ([*legs] for _, legs in groupby(rows, lambda row: row.reference))
    fills = (fill for legs in trades for fill in _as_of(legs, number - 1).values())
    return [fill for fill in fills if fill.key == order.key]


def _as_of(rows: Sequence[models.Trade], number: int) -> dict[tuple[int, Side], Fill]:
    """One trade's fills after that command, by leg and side."""
    if not rows:
        return {}
    standing, made = Standing(), fills_in(rows[0].event, rows[0].reference)
    fills = {(fill.place, fill.side): _of_its_ticket(fill, rows[0].underlying) for fill in made}
    for amendment in amendments_of([rows[0].reference]):
        if amendment.number <= number and amendment.kind != "split":
            standing.take(amendment.event)
            fills = {
                (row.leg, side): _as_it_stands(was, row, standing, amendment.number)
                for row in rows
                for side in SIDES
                if not standing.busted and (was := fills.get((row.leg, side)))
            }
    return fills


def _as_it_stands(was: Fill, row: models.Trade, standing: Standing, number: int) -> Fill:
    party, key = standing.party_of(row, was.side), standing.key_of(row, was.side)
    terms = {"quantity": standing.quantity_of(row), "price": standing.price_of(row)}
    now = _of_its_ticket(replace(was, key=key, sender=party.sender, party=party, **terms), row.underlying)
    new_id = f"{was.id.partition('.')[0]}.{number}"
    if (now.key, party.firm) != (was.key, was.party.firm):
        return replace(now, id=new_id, corrected_as="", contra="")
    return was if now == was else replace(now, corrected_as=new_id)


def _of_its_ticket(fill: Fill, underlying: str) -> Fill:
    worked = models.Order.objects.filter(key=fill.key, underlying=underlying).values("ticket")
    ticket = models.Ticket.objects.filter(key__in=worked, underlying=underlying).first()
    return replace(fill, key=ticket.key, sender=ticket.sender) if ticket else fill


def _contra_of(trade: Execution | AwayTrade, side: Side, firm: str) -> str:
    """The other side's name, if the firm's own brokers may see it."""
    if not (isinstance(trade, (Trade, ComplexTrade)) and trade.cross and firm):
        return ""
    seen = mask(trade, Actor("", Role.BROKER, firm)) or {}
    return seen.get(OPPOSITE[side]) or ""
