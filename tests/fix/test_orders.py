"""Orders, tickets and drop copies over FIX, and the reports of all that happens to them."""

import datetime

import pytest

from book.orders import Party
from fbms.connections.models import Message
from fbms.engine.commands import EndDay, Open, StartDay
from fbms.members.actors import SYSTEM
from fbms.members.models import Client, Firm
from fbms.posttrade import contras, corrections
from fbms.posttrade.fills import fills_of
from fbms.trading.models import Order, Trade
from tests.fix.client import order, says, spread, tags
from tests.support.client import of_type
from tests.support.pit import TODAY


def whole(pit, number=-1):
    return corrections.WholeTrade([*Trade.objects.filter(underlying=pit.underlying).order_by("pk")][number])


def cross(pit, ticket, quantity, price, **terms):
    pit.broker.send("represent", ticket=ticket)
    crowd = [{"id": pit.maker.name, "origin": "market_maker", "quantity": quantity}]
    return pit.broker.send(
        "cross", id=f"x{quantity}", ticket=ticket, quantity=quantity, price=price, contras=crowd, **terms
    )


def next_day(pit):
    pit.system(EndDay(), StartDay(date=TODAY + datetime.timedelta(1)), Open())


def test_an_order_is_acknowledged_and_filled_at_a_true_average(pit, entry):
    pit.maker.quote(pit.call(30), None, "1.00", size=1)
    pit.maker2.quote(pit.call(30), None, "1.01", size=2)
    series = "541=20270115 201=1 202=30 1=ACC 11=a"
    ack, first, second = entry.ask("D", order(pit.underlying, "buy", 5, "1.010000", series)), *entry.take(2)
    assert says(
        ack, f"35=8 20=0 150=0 39=0 55={pit.underlying} {series} 54=1 38=5 44=1.01 14=0 151=5 439=0123"
    )
    assert says(first, f"150=1 39=1 32=1 31=1.00 14=1 151=4 6=1.00 37={ack[37]}")
    assert says(second, "150=1 32=2 31=1.01 14=3 151=2 6=1.006667 375=")
    pit.broker2.order("sell", 2, pit.call(30), "1.01")
    assert says(last := entry.read(), "150=2 39=2 32=2 14=5 151=0 6=1.008")
    assert len({each[17] for each in (ack, first, second, last)}) == 4
    [row] = pit.broker.rows("orders")
    assert (row["id"], row["client_order_id"], row["average_price"]) == (ack[37], "a", "1.008")
    assert says(entry.ask("H", "11=a"), "20=3 150=2 39=2 14=5 151=0 6=1.008")


def test_every_term_reaches_the_order(pit, entry):
    terms = f"200=202701 205=15 201=0 202=25.000 59=1 204=8 77=C 439=0456 76=FIND 79={pit.maker.name}"
    entry.ask("D", order(pit.underlying, "sell", 5, "2", terms))
    entry.ask("D", order(f"{pit.call(30)[:-15]:6}{pit.call(30)[-15:]}", "buy", 5, "1", "18=G 201=1 111=5"))
    assert says(entry.ask("D", order(pit.call(35), "buy", 5, "2", "40=4 99=1.5")), "150=0 40=4 99=1.50")
    first, second, third = (
        row.event for row in Order.objects.filter(underlying=pit.underlying).order_by("pk")
    )
    assert (first.symbol, first.tif, first.route, first.directed) == (
        pit.put(25),
        "gtc",
        "find",
        pit.maker.name,
    )
    assert first.party == Party("professional", "", pit.broker.firm, f"fix:{entry.sender}", "close", "0456")
    assert (second.symbol, second.aon, third.stop, third.price) == (pit.call(30), True, "1.50", "2.00")


def test_replaces_and_a_cancel_sent_without_waiting(pit, entry):
    pit.maker.quote(pit.call(30), None, "1.05", size=3)
    entry.send("D", order(pit.call(30), "buy", 10, "1.00", "11=a"))
    entry.send("G", order(pit.call(30), "buy", 8, "1.05", "11=b 41=a"))
    entry.send("G", "11=c 41=b 38=6 44=1.04")
    entry.send("G", "11=d 41=c 38=3 44=1.04")
    entry.send("F", "11=e 41=c")
    entry.send("F", "11=f 41=e")
    entry.send("F", "11=g 41=never")
    _, replaced, fill, smaller, too_small, cancelled, late, unknown = entry.rest()
    assert says(replaced, "150=5 39=5 11=b 41=a 38=8 44=1.05 151=8")
    assert says(fill, "150=1 11=b 32=3 151=5")
    assert says(smaller, "150=5 39=1 11=c 41=b 38=6 14=3 151=3")
    assert says(too_small, "35=9 11=d 41=c 39=1 434=2 102=2")
    assert says(cancelled, "150=4 39=4 11=e 41=c 14=3 151=0")
    assert says(late, "35=9 11=f 39=4 434=1 102=0")
    assert says(unknown, "35=9 11=g 41=never 37=NONE 39=8 102=1")


def test_a_replace_changes_nothing_unless_it_can_change_all(pit, entry):
    entry.ask("D", order(pit.call(30), "buy", 10, "1.00", "11=a"))
    for change, tag in (
        ("54=2", 54),
        ("59=1", 59),
        ("1=B", 1),
        (f"55={pit.call(35)}", 55),
        ("40=1 44=0", 40),
    ):
        refused = entry.ask("G", order(pit.call(30), "buy", 5, "1.00", f"41=a {change}"))
        assert says(refused, "35=9 39=0 434=2 102=2")
        assert f"tag {tag} " in refused[58]
    assert pit.broker.rows("orders")[0]["quantity"] == 10


def test_refusals_give_a_code_and_our_words(pit, entry):
    Firm.objects.filter(code=pit.broker.firm).update(max_quantity=100)
    for change, code, words in (
        (f"55={pit.call(31)}", 1, "unknown_symbol: "),
        ("55=NOSUCH270115C00030000", 1, "is not listed"),
        (f"55={pit.underlying} 541=20270230 201=1 202=30", 1, "not a date"),
        ("38=101", 3, "size_limit: Your firm's size limit is 100"),
        ("38=1.5", 0, "whole number"),
        ("44=3.01", 0, "bad_increment: "),
        ("44=1.001", 0, "Tag 44 (Price)"),
        ("40=1", 0, "takes no tag 44"),
        ("59=6", 0, "takes 0, 1, 3, 4"),
        ("54=5", 0, "takes 1, 2"),
        ("18=1", 0, "21=3"),
        ("21=4", 0, "takes 1, 2, 3"),
        ("110=3", 0, "18=G"),
        ("111=1", 0, "reserve"),
        ("201=0", 1, "not the series"),
        ("541=20270219", 1, "not the series"),
        ("205=16", 1, "not the series"),
        ("21=3 59=1", 0, "for the day"),
        ("439=12", 0, "Tag 439"),
        (f"11={'x' * 31}", 0, "30 characters"),
    ):
        refused = entry.ask("D", order(pit.call(30), "buy", 5, "1.00", change))
        assert says(refused, f"150=8 39=8 103={code} 14=0 151=0 37=NONE")
        assert words in refused[58]
    unlisted = "55=NOSUCH 541=20270115 201=1 202=30.5 1=A"
    assert says(entry.ask("D", order("", "sell", 5, "1.00", unlisted)), f"103=1 54=2 38=5 44=1.00 {unlisted}")
    assert "Tag 77" in entry.ask("D", order(pit.call(30), "buy", 5, "1.00") | {77: None})[58]
    assert pit.broker.rows("orders") == []


def test_an_id_is_used_once_a_day_on_each_connection(pit, fix, entry):
    same = order(pit.call(30), "buy", 1, "1.00", "11=a 59=1")
    first = entry.ask("D", same)
    assert says(again := entry.ask("D", same), "150=8 103=6 11=a")
    assert again[58].startswith("duplicate_id: a was used")
    assert says(entry.ask("F", "11=a 41=a"), "35=9 102=2 39=0")
    assert says(entry.ask("D", same, {97: "Y"}), f"20=3 150=0 37={first[37]}")
    assert says(fix.connect(pit.broker).ask("D", same), "150=0")
    next_day(pit)
    assert says(entry.ask("G", "11=b 41=a 38=2 44=1.00"), f"150=5 37={first[37]}")
    assert says(today := entry.ask("D", same), "150=0")
    assert says(entry.ask("F", "11=c 41=a"), f"150=4 37={today[37]}")
    assert len(pit.broker.rows("orders")) == 3


def test_a_cancel_sent_with_its_order_spares_yesterdays_of_the_same_id(pit, entry):
    same = order(pit.call(30), "buy", 1, "1.00", "11=a 59=1")
    entry.ask("D", same)
    next_day(pit)
    entry.socket.sendall(entry.encode("D", same) + entry.encode("F", tags("11=b 41=a")))
    ack, cancelled = entry.take(2)
    assert says(cancelled, f"150=4 37={ack[37]}")


def test_a_replace_with_no_quantity_does_not_undo_the_one_before(pit, entry):
    entry.ask("D", order(pit.call(30), "buy", 10, "1.00", "11=a"))
    smaller, cheaper = tags("11=b 41=a 38=4 44=1.00"), tags("11=c 41=a 44=0.90")
    entry.socket.sendall(entry.encode("G", smaller) + entry.encode("G", cheaper))
    assert says(entry.take(2)[1], "150=5 38=4 44=0.90 151=4")


def test_what_others_do_to_an_order_is_reported(pit, entry):
    own = entry.ask("D", order(pit.call(30), "buy", 5, "1.00", "11=a"))[37]
    pit.broker.send("replace", id=own, quantity=7)
    assert says(entry.read(), "150=5 11=a 41= 38=7 151=7")
    pit.supervisor.send("cancel", id=own)
    assert says(entry.read(), "150=4 11=a 151=0")
    pit.maker.quote(pit.call(30), None, "1.00", size=2)
    entry.send("D", order(pit.call(30), "buy", 5, "1.00", "59=3"))
    assert [(each[150], each[151]) for each in entry.rest()] == [("0", "5"), ("1", "3"), ("4", "0")]
    entry.ask("D", order(pit.call(30), "buy", 5, "1.00"))
    pit.system(EndDay())
    assert entry.read()[58] == "the day ended"


@pytest.mark.parametrize(("filled", "last"), [(2, "150=4 11=b 41=a 14=2"), (5, "35=9 11=b 39=2 102=0")])
def test_a_cancel_is_pending_while_a_route_is_out(pit, entry, filled, last):
    pit.router.send("away", market="CBOE", symbol=pit.call(30), ask="1.00", ask_size=5)
    own = entry.ask("D", order(pit.call(30), "buy", 5, "1.00", "11=a 76=FIND"))[37]
    assert says(entry.ask("F", "11=b 41=a"), "150=6 39=6 11=b 41=a 151=5")
    assert says(entry.ask("F", "11=c 41=a"), "35=9 39=6 102=3")
    pit.router.send("route_result", route=f"{pit.broker.firm}:{own}.1", quantity=filled)
    assert says(entry.read(), f"11=a 32={filled} 30=CBOE")
    assert says(entry.read(), last)


def test_a_spread_fills_leg_by_leg_as_it_was_written(pit, entry):
    """It is a credit, and is stored with every sign the other way."""
    legs = [(pit.call(35), 2), (pit.call(30), -1)]
    pit.maker.quote(pit.call(30), "2.50", "2.60", size=2)
    pit.maker.quote(pit.call(35), "0.90", "1.00", size=4)
    ack = entry.ask("AB", spread(legs, 5, "-0.50", "11=a 9368=D"))
    assert says(ack, f"150=0 442=3 55={pit.underlying} 38=5 44=-0.50 151=5")
    by_leg = {each[654]: each for each in entry.take(2)}
    assert says(by_leg["L1"], "442=2 202=35 54=1 38=10 32=4 31=1.00 14=4 151=6 39=1")
    assert says(by_leg["L2"], "442=2 202=30 54=2 38=5 32=2 31=2.50 14=2 151=3 39=1")
    assert says(
        entry.ask("AC", spread(legs, 6, "-0.55", "11=b 41=a")), "150=5 442=3 38=6 44=-0.55 14=2 6=-0.50"
    )
    assert says(entry.ask("AC", spread(legs[:1], 6, "-0.55", "41=b")), "35=9")
    closing = [(tag, "C" if tag == 564 else value) for tag, value in spread(legs, 6, "-0.55", "41=b")]
    assert "tag 564" in entry.ask("AC", closing)[58]
    assert says(entry.ask("AB", spread(legs, 5, "0.50", "54=2")), "150=8 442=3")
    corrections.bust(whole(pit), "an error", SYSTEM)
    assert {(each[20], each[19], each[14], each[151]) for each in entry.take(2)} == {
        ("1", by_leg["L1"][17], "0", "8"),
        ("1", by_leg["L2"][17], "0", "4"),
    }
    assert says(entry.ask("F", "11=c 41=b"), "150=4 442=3 14=0 151=0 6=0.00")


def test_a_manual_order_is_a_ticket_whose_stock_is_in_shares(pit, entry):
    pit.router.send("stock", bid="29.90", ask="30.10")
    legs = [(pit.underlying, 100), (pit.call(30), -1)]
    assert "multiple of 100" in entry.ask("AB", spread([(pit.underlying, 50), legs[1]], 5, "29", "21=3"))[58]
    ack = entry.ask("AB", spread(legs, 5, "29", "11=a 21=3 18=1 76=DNR 58=careful"))
    assert says(ack, "150=A 39=A 151=5")
    [ticket] = pit.broker.rows("tickets")
    assert (ticket["offered"], ticket["not_held"], ticket["text"]) == (True, True, "careful Route: dnr.")
    pit.broker.send("accept", ticket=ack[37])
    assert says(entry.read(), "150=0 39=0")
    cross(pit, ack[37], 5, "29.00", leg_prices=["30.00", "1.00"])
    option, stock = entry.take(2)
    assert says(option, f"654=L2 54=2 32=5 31=1.00 39=2 375={pit.maker.name}")
    assert says(stock, f"654=L1 55={pit.underlying} 167=CS 54=1 38=500 32=500 31=30.00 151=0 39=2")
    assert says(entry.ask("H", "11=a"), "39=2 14=5 6=29.00")


def test_a_clients_orders_go_to_its_brokers_and_never_overfill(pit, fix):
    terms = {"origin": "professional", "accounts": ["H-1"], "give_up": "0456"}
    client = fix.connect(
        pit.broker, "client", client=Client.objects.create(firm=pit.broker.user.firm, name="H", **terms)
    )
    declined = client.ask("D", order(pit.call(30), "buy", 10, "1.00") | {204: None})
    assert says(declined, "150=A 204=8 1=H-1 439=0456")
    assert pit.broker.rows("tickets")[0]["party"]["client"] == "H"
    pit.broker.send("decline", ticket=declined[37], reason="too large")
    assert says(refusal := client.read(), "150=8 39=8 151=0")
    assert refusal[58] == "declined by the broker: too large"

    own = client.ask("D", order(pit.call(30), "buy", 10, "1.00", "11=a"))[37]
    cross(pit, own, 4, "1.00")
    pit.broker.order("buy", 6, pit.call(30), "0.95", ticket=own)
    pit.broker2.order("sell", 1, pit.call(30), "0.95")
    _, crossed, worked = client.take(3)
    assert says(crossed, "32=4 31=1.00 14=4 151=6 375=")
    assert says(worked, f"37={own} 32=1 31=0.95 14=5 151=5 6=0.99")
    assert says(client.ask("G", "11=b 41=a 38=7 44=1.00"), "150=5 38=7 151=2")
    assert of_type(cross(pit, own, 3, "1.00"), "rejected")
    assert says(client.ask("F", "11=c 41=b"), "150=4 14=5 151=0")
    assert pit.maker.name not in "".join(client.row.messages.values_list("text", flat=True))


def test_corrections_name_the_fill_and_restate_its_order(pit, entry):
    own = entry.ask("D", order(pit.call(30), "buy", 10, "1.00", "21=3"))[37]
    cross(pit, own, 4, "1.00")
    cross(pit, own, 6, "0.90")
    _, fill, _ = entry.take(3)
    corrections.reprice(whole(pit, 0), 95, None, "a typing error", SYSTEM)
    assert says(repriced := entry.read(), f"20=2 19={fill[17]} 32=4 31=0.95 14=10 6=0.92 39=2")
    corrections.resize(whole(pit, 0), 3, "a typing error", SYSTEM)
    assert says(entry.read(), f"20=2 19={repriced[17]} 32=3 31=0.95 14=9 151=0 39=4")
    corrections.bust(whole(pit, 0), "an error", SYSTEM)
    assert says(entry.read(), f"20=1 19={fill[17]} 32=3 14=6 151=0 6=0.90")
    assert entry.rest() == []


def test_a_corrected_clearing_number_is_told_to_the_orders_own_connection(pit, entry):
    pit.maker.quote(pit.call(30), None, "1.00")
    _, fill = entry.ask("D", order(pit.call(30), "buy", 5, "1.00", "439=0999")), entry.read()
    [[bought, _]] = fills_of(whole(pit).rows)
    contras.reclear([bought], "0999", "0123", "a typing error", SYSTEM)
    entry.send("D", order(pit.call(35), "buy", 1, "1.00"))
    assert says(entry.read(), f"20=2 19={fill[17]} 439=0123 14=5 39=2")


def test_what_is_busted_of_an_order_stays_off_the_book(pit, entry):
    entry.ask("D", order(pit.call(30), "buy", 10, "1.00"))
    pit.broker2.order("sell", 4, pit.call(30), "1.00")
    corrections.bust(whole(pit), "an error", SYSTEM)
    pit.broker2.order("sell", 10, pit.call(30), "1.00")
    _, busted, filled, ended = entry.take(4)
    assert says(busted, "20=1 39=0 38=10 14=0 151=6")
    assert says(filled, "32=6 14=6 151=0")
    assert (ended[150], ended[58]) == ("4", "a correction took the rest off it")


def test_a_drop_copy_follows_what_it_is_not_told(pit, fix, entry):
    entry.ask("D", order(pit.call(30), "buy", 10, "1.00", "11=a"))
    pit.broker2.order("sell", 4, pit.call(30), "1.00")
    drop = fix.connect(pit.broker, "drop_copy")
    pit.broker2.order("sell", 1, pit.call(30), "1.00")
    assert says(drop.read(), "11=a 14=5")
    corrections.bust(whole(pit, 0), "from before it was there", SYSTEM)
    entry.send("G", "11=b 41=a 38=12 44=1.00")
    entry.rest()
    pit.broker2.order("sell", 1, pit.call(30), "1.00")
    assert says(drop.read(), "11=b 38=12 32=1 14=2 151=6")


def test_a_drop_copy_has_every_fill_of_its_firm_and_no_other(pit, fix, entry):
    pit.broker.order("buy", 10, pit.call(30), "1.00", id="early")
    pit.broker2.order("sell", 2, pit.call(30), "1.00")
    corrections.reprice(whole(pit), 90, None, "before it was there", SYSTEM)
    drop, makers = fix.connect(pit.broker, "drop_copy"), fix.connect(pit.maker, "drop_copy")
    pit.maker.quote(pit.call(30), None, "1.00", size=3)
    assert says(drop.read(), "37=early 11=early 150=1 32=3 38=10 14=5 151=5 6=0.96")
    assert says(makers.read(), f"37={pit.maker.name} 54=2 32=3 14=3 151=0 39=2 204=5")
    entry.send("D", order(pit.call(30), "sell", 1, "1.00", "11=a 204=1"))
    buy, sell = drop.take(2)
    assert says(buy, "37=early 14=6")
    assert says(sell, f"11=a 39=2 17={entry.rest()[-1][17]}")

    pit.broker.ticket("buy", 4, pit.put(30), "2.00", id="t")
    cross(pit, "t", 4, "2.00")
    assert says(ours := drop.read(), "37=t 201=0 32=4 39=2")
    assert says(theirs := makers.read(), "54=2 32=4 375=")
    second = fix.connect(pit.maker2, "drop_copy")
    second.row.made_at = 0
    second.row.save()
    second.log_on()
    [[_, sold]] = fills_of(whole(pit).rows)
    contras.reassign(sold, Party("market_maker", pit.maker2.name, pit.maker2.firm), "misheard", SYSTEM)
    assert says(makers.read(), f"20=1 19={theirs[17]} 14=0")
    assert says(second.read(), f"20=0 37={pit.maker2.name} 32=4")
    corrections.bust(whole(pit), "an error", SYSTEM)
    assert says(drop.read(), f"20=1 19={ours[17]} 14=0")
    assert says(drop.ask("D", order(pit.call(30), "buy", 1, "1.00")), "35=j 372=D 380=3")


def test_cancel_on_disconnect_takes_only_that_connections_orders(pit, fix, entry):
    careful = fix.connect(pit.broker, cancel_on_disconnect=True)
    for client in (entry, careful):
        client.ask("D", order(pit.call(30), "buy", 1, "1.00"))
        client.ask("D", order(pit.call(30), "buy", 1, "1.00", "21=3"))
        client.log_on()
    assert [(each[150], each[58]) for each in careful.take(2)] == [("4", "its FIX session ended")] * 2
    assert says(careful.ask("D", order(pit.call(30), "buy", 1, "1.00")), "150=0")
    assert [row["status"] for row in pit.broker.rows("orders")].count("open") == 2
    assert entry.rest() == careful.rest() == []


def test_cancel_on_disconnect_reaches_a_crowd_that_the_firm_has_left(pit, fix):
    careful = fix.connect(pit.broker, cancel_on_disconnect=True)
    careful.ask("D", order(pit.call(30), "buy", 1, "1.00"))
    for broker in (pit.broker, pit.colleague):
        broker.user.crowds.clear()
    fix.connect(pit.broker)  # a logon has the service read the crowds again
    careful.log_on()
    assert says(careful.read(), "150=4")


def test_messages_are_kept_by_order_and_without_the_password(pit, entry):
    own = entry.ask("D", order(pit.call(30), "buy", 1, "1.00", "11=a") | {58: "caf\xe9\x00"})[37]
    entry.send("F", "11=b 41=a")
    entry.rest()
    kept = Message.objects.filter(key=f"{pit.broker.firm}:{own}").order_by("at")
    assert [each.kind for each in kept] == ["D", "8", "F", "8"]
    logon, answer = entry.row.messages.filter(kind="A").order_by("pk")
    assert (logon.outgoing, answer.outgoing) == (False, True)
    assert tags(str(logon).replace("|", " "))[554] == "***"
