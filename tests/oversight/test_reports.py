import csv
import datetime
import io
import random
from collections import Counter
from itertools import count
from operator import mul

import pytest

from book.prices import to_text
from fbms.engine.commands import EndDay, StartDay
from fbms.listings.models import OptionClass
from fbms.members.actors import SYSTEM
from fbms.members.models import Crowd, Firm
from fbms.oversight.reports.volume import AWAY_MARKETS, NO_FIRM, day_report
from fbms.posttrade.clearing import clearing_rows
from fbms.posttrade.corrections import bust, find_whole, reprice
from fbms.trail.recording import record
from fbms.web import downloads
from tests.admin.desk import AdminDesk
from tests.oversight.supervising import cross, page, route, split
from tests.support.client import of_type

_days = count(1)


@pytest.fixture
def day(pit):
    """A trading date on which no other test trades."""
    own = datetime.date(2003, 3, next(_days))
    pit.system(StartDay(date=own))
    return own


@pytest.fixture
def busy_day(pit, day):
    Firm.objects.filter(code=pit.maker.firm).update(clearing="0777")
    Firm.objects.filter(code=pit.maker2.firm).update(clearing="0456")
    pit.maker.quote(pit.call(30), "1.00", "1.10", size=30)
    [on_the_book] = of_type(pit.broker2.order("buy", 10, pit.call(30), "1.10", account="=SUM(A1)"), "trade")
    reprice(find_whole(on_the_book["reference"]), 105, None, "Error", SYSTEM)
    bust(find_whole(cross(pit, 99, pit.put(30), "2.00")["reference"]), "Error", SYSTEM)
    cross(pit, 3, pit.put(30), "2.00", contra="Passer-by")
    pit.router.send("stock", bid="30.00", ask="30.10")
    legs = [(pit.underlying, 1), (pit.call(30), -1)]
    buy_write = cross(pit, 5, legs, "29.00", leg_prices=["30.05", "1.05"], origin="firm")
    split(pit.broker, buy_write, "sell", (2, "A1", "0123"), (3, "A2", "0456"))  # stored the other way round
    pit.router.send("route_result", route=route(pit), quantity=10)
    return day


def test_the_days_volume_is_net_of_busts_with_shares_apart(pit, busy_day):
    report = day_report(busy_day)
    assert report.by_class == {pit.underlying: report.total}
    assert report.by_crowd == {pit.crowd.name: report.total}
    assert report.total == {
        "trades": 4,
        "contracts": 28,
        "floor": 8,
        "electronic": 10,
        "away": 10,
        "premium": (1050 + 600 + 525 + 2000) * 100,
        "shares": 500,
        "stock_value": 500 * 3005,
    }

    def sides(totals):
        names = ("buy_contracts", "sell_contracts", "buy_shares", "sell_shares")
        return {name: tuple(sums[each] for each in names) for name, sums in totals.items()}

    assert sides(report.by_firm) == {
        pit.broker.firm: (13, 5, 500, 0),
        pit.broker2.firm: (10, 0, 0, 0),
        pit.maker.firm: (5, 10, 0, 500),
        NO_FIRM: (0, 3, 0, 0),
        AWAY_MARKETS: (0, 10, 0, 0),
    }
    assert sides(report.by_origin) == {
        "customer": (23, 0, 0, 0),
        "firm": (0, 5, 500, 0),
        "market maker": (5, 13, 0, 500),
        AWAY_MARKETS: (0, 10, 0, 0),
    }
    assert "$4,175.00" in page(pit.supervisor, "reports/", day=busy_day).text


def test_the_clearing_file_applies_splits_give_ups_and_corrections(pit, busy_day):
    response = page(pit.supervisor, "reports/clearing.csv", day=busy_day)
    assert "content-length" not in response.headers
    columns = ("side", "quantity", "premium", "party", "clearing", "given_up_by", "account")
    rows = [*csv.DictReader(io.StringIO(response.text))]
    assert [",".join(row[name] for name in columns) for row in rows] == [
        "buy,10,1050.00,firm,0123,,'=SUM(A1)",
        "sell,10,1050.00,firm,0777,,",
        "buy,3,600.00,firm,0123,,",
        "sell,3,600.00,no_firm,,,",
        "buy,5,525.00,firm,0777,,",
        "sell,2,210.00,firm,0123,,A1",
        "sell,3,315.00,firm,0456,0123,A2",
        "buy,200,6010.00,firm,0123,,A1",
        "buy,300,9015.00,firm,0456,0123,A2",
        "sell,500,15025.00,firm,0777,,",
        "buy,10,2000.00,firm,0123,,",
        "sell,10,2000.00,away_market,,,",
    ]
    assert (rows[3]["name"], rows[-1]["name"]) == ("Passer-by", "AWAY")


def test_a_closed_days_file_changes_only_by_what_the_report_lists(pit, busy_day):
    def file():
        return page(pit.supervisor, "reports/clearing.csv", day=busy_day).content

    trade = cross(pit, 2, pit.put(20), "1.00", clearing="98761")
    pit.system(EndDay())
    at_the_close = file()
    assert day_report(busy_day).late_splits == []
    Firm.objects.filter(code=pit.maker.firm).update(clearing="0888", stopped=True)
    Firm.objects.filter(code=pit.maker2.firm).update(clearing="98761")
    assert file() == at_the_close

    split(pit.broker, trade, "buy", (2, "Late", "0123"))
    assert file() != at_the_close
    assert f"{pit.broker.firm} split its buy" in page(pit.supervisor, "reports/", day=busy_day).text
    Firm.objects.filter(code=pit.maker.firm).update(stopped=False)


def test_a_day_is_counted_in_the_crowd_of_its_time(pit, day):
    cross(pit, 2, pit.put(20), "1.00")
    then, renamed = pit.crowd.name, f"Renamed {pit.underlying}"
    with AdminDesk(pit.admin) as desk:
        desk.post(f"members/crowd/{pit.crowd.pk}/change/", name=renamed)
    record("admin", "changed", f"class {pit.underlying}", {"crowd": renamed}, {"crowd": None})
    OptionClass.objects.filter(pk=pit.option_class.pk).update(crowd=None)
    assert Crowd.objects.filter(name=renamed).exists()
    assert [*day_report(day).by_crowd] == [then]


def test_a_random_day_balances_in_every_series_and_agrees_with_the_report(pit, day, monkeypatch):
    monkeypatch.setattr(downloads, "_PAGE_ROWS", 7)
    chance = random.Random(15)
    for _ in range(20):
        quantity, symbols = (
            chance.randint(2, 40),
            sorted(chance.sample(pit.symbols[:5], chance.randint(1, 3))),
        )
        ratios = [1, *(chance.choice([-2, -1, 1, 3]) for _ in symbols[1:])]
        prices = [chance.randint(1, 299) for _ in symbols]
        net = to_text(sum(map(mul, ratios, prices)))
        if symbols[1:]:
            trade = cross(
                pit, quantity, [*zip(symbols, ratios, strict=True)], net, leg_prices=[*map(to_text, prices)]
            )
        else:
            trade = cross(pit, quantity, symbols[0], net)
        if chance.random() < 0.5:
            part = chance.randrange(1, quantity)
            split(pit.broker, trade, "buy", (part, "A1", "0456"), (quantity - part, "A2", "0123"))
        if chance.random() < 0.4:
            prices = [price + 1 for price in prices]
            reprice(find_whole(trade["reference"]), sum(map(mul, ratios, prices)), prices, "Error", SYSTEM)
        if chance.random() < 0.2:
            bust(find_whole(trade["reference"]), "Error", SYSTEM)

    sums = {"buy": Counter(), "sell": Counter()}
    for row in clearing_rows(day):
        premium = int(row.premium.replace(".", ""))
        sums[row.side].update({(row.symbol, "quantity"): row.quantity, (row.symbol, "premium"): premium})
        sums[row.side].update(contracts=row.quantity, premium=premium)
    assert sums["buy"] == sums["sell"]
    total = day_report(day).total
    assert total["contracts"] == sums["buy"]["contracts"] > 0
    assert total["premium"] == sums["buy"]["premium"]


def test_an_empty_day_and_a_bad_date_say_so(pit, day):
    assert "No trade stands" in page(pit.supervisor, "reports/", day=day).text
    assert "Give the trading date as YYYY-MM-DD." in page(pit.supervisor, "reports/", day="soon").text
    assert page(pit.supervisor, "reports/clearing.csv", day="soon").status_code == 400
