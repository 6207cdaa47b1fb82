"""What somebody asked for."""

from fbms.engine import commands, records
from fbms.engine.codec import Malformed, decode_command
from fbms.engine.commands import Command
from fbms.engine.fields import by_leg_of
from fbms.engine.floor import commands as floor
from fbms.engine.quote_runs import QuoteRun
from fbms.engine.restore import Restore
from fbms.oversight.audit.narration import phrases
from fbms.oversight.audit.narration.phrases import listed
from fbms.oversight.wording import instrument, moment, positions, series_name, terms, words


def attempt_of(recorded: str) -> Command:
    """A journalled command, or the one that a `refuse` stands for."""
    command = decode_command(recorded)
    try:
        return decode_command(command.attempt) if isinstance(command, records.Refuse) else command
    except Malformed:
        return command


def part_about(command: Command, symbol: str) -> Command:
    """Of a run of quotes, the last in this series. Any other command is as it is."""
    return (
        [command, *(each for each in command if each.symbol == symbol)][-1]
        if isinstance(command, QuoteRun)
        else command
    )


def tell_command(command: Command) -> str:
    return (
        _in_the_crowd(command)
        or _on_the_book(command)
        or _about_the_class(command)
        or phrases.plainly(command)
    )


def _in_the_crowd(command: Command) -> str:
    match command:
        case floor.NewTicket():
            paper = command.paper and f"from paper ticket {command.paper}"
            broker = command.broker and f"for {command.broker}"
            return "Ticket to " + listed(
                _entry(command),
                command.client_order_id and f"client order id {command.client_order_id}",
                command.cabinet and "cabinet",
                broker,
                command.offered and "offered to the firm's brokers",
                paper,
            )
        case floor.Represent():
            return f"Represent {command.ticket} in the crowd"
        case floor.AskCrowd():
            size = command.quantity and f"for {command.quantity:,}"
            return listed(f"Ask the crowd for a market in {instrument(command.symbol, command.legs)}", size)
        case floor.Snapshot():
            return f"Take a snapshot of the market for {command.ticket}"
        case floor.Accept():
            return f"Accept {command.ticket}"
        case floor.Decline():
            return _because(f"Decline {command.ticket}", command.reason)
        case floor.HandOver():
            return f"Hand {command.ticket} over to {command.broker}"
        case floor.Consent():
            return (
                f"{'Let' if command.on else 'No longer let'} firm {command.to} trade against {command.ticket}"
            )
        case floor.Respond():
            return f"Answer {command.ticket} with {command.quantity:,} at {command.price}"
        case floor.Cross():
            return listed(
                f"{'Qualified contingent cross' if command.qcc else 'Cross'} {_agreement(command)}",
                command.split and f"{command.split:,} of them one increment better",
                command.clear_book and "clearing the book first",
                command.snapshot and "against the snapshot",
            )
        case floor.Verbal():
            written = command.written_at and f"written {moment(command.written_at)}"
            return listed(
                f"Report a verbal trade of {_agreement(command)}",
                f"because: {words(command.because)}",
                written,
            )
        case records.Split():
            return f"Split the {command.side} in trade {command.trade}: {phrases.split_parts(command.parts)}"
        case records.Correct():
            return phrases.correction(command)
        case records.Reassign():
            whom = f"{command.name} of firm {command.party.firm}"
            return f"Gave the {command.side} in trade {command.trade} to {whom}: {command.reason}"
        case records.Reclear():
            numbers = f"{command.clearing}, not {command.was}"
            return f"Had the {command.side} in trade {command.trade} clear as {numbers}: {command.reason}"
        case records.Recount():
            return f"Counted the earlier corrections of trade {command.trade} in its orders and series"
    return ""


def _on_the_book(command: Command) -> str:
    match command:
        case commands.NewOrder():
            return "Order to " + listed(
                _entry(command),
                command.tif != "day" and command.tif.upper(),
                command.route and command.route.upper(),
                command.do_not_auction and "do not auction",
                command.ticket and f"working {command.ticket}",
                command.stop and f"stop {command.stop}",
                command.directed and f"directed to {command.directed}",
            )
        case commands.StartPixl():
            contra = _party(
                command.contra_origin,
                command.contra_open_close,
                command.contra_account,
                command.contra_clearing,
            )
            matching = command.match_to and f"matching to {command.match_to}"
            return f"PIXL to {_in_pixl(command)}; against {listed(command.contra_id, contra, matching)}"
        case commands.PixlResponse():
            return f"Respond to the PIXL: {_in_pixl(command)}"
        case commands.Sweep():
            strategy = instrument(None, command.legs)
            return f"Sweep to {command.side} {terms(command.quantity, strategy, command.price)}"
        case commands.Replace():
            return f"Change {command.id} to " + listed(
                command.quantity is not None and f"{command.quantity:,} in all",
                command.price and f"a price of {command.price}",
                command.origin and f"the origin {words(command.origin)}",
                _for_the_client(command),
            )
        case commands.Cancel():
            return _because(listed(f"Cancel {command.id}", _for_the_client(command)), command.reason)
        case commands.Quote():
            return f"Quote {_quoted(command)}"
        case commands.Away():
            return f"{command.market} quotes {_quoted(command)}"
        case QuoteRun():
            *earlier, last = command
            return f"{tell_command(last)}, the last of {len(earlier) + 1:,} sent together"
        case commands.RouteResult():
            price = f" at {command.price}" if command.price else ""
            return f"Route {command.route} came back with {command.quantity:,} filled{price}"
    return ""


def _about_the_class(command: Command) -> str:
    match command:
        case commands.Open() | commands.Halt():
            verb = "Open" if isinstance(command, commands.Open) else "Halt"
            return _because(f"{verb} {series_name(command.symbol) or 'the class'}", command.reason)
        case commands.StartDay():
            turns = command.rotation and f"odd lots going in turn to {listed(*command.rotation)}"
            return listed(f"Start the trading day of {command.date}", turns)
        case commands.EndDay():
            return listed("End the trading day", command.keep_halts and "keeping any halts")
        case commands.NonFirm():
            return f"Mark {series_name(command.symbol)} {'non-firm' if command.on else 'firm'}"
        case commands.List():
            series = phrases.some_series(command.symbols) or "no series"
            return listed(f"List {series}", command.roots and f"by default {phrases.specs(command.roots)}")
        case commands.Delist():
            return listed(f"Delist {phrases.some_series(command.symbols)}", command.reason)
        case commands.CancelFirm():
            return listed(f"Cancel everything of firm {command.target}", command.reason)
        case commands.Stock():
            return f"The stock is {phrases.two_sided(command.bid, command.ask)}"
        case commands.ChangeRules():
            return f"Decide by version {command.version} of the rules from here on"
        case commands.Tick():
            return "Time passed"
        case Restore():
            return command.reason
    return ""


def _because(said: str, reason: str) -> str:
    return f"{said}: {reason}" if reason else said


def _for_the_client(change: commands.Change) -> str:
    return change.client_order_id and f"as the client's own request {change.client_order_id}"


def _entry(entry: commands.Entry) -> str:
    tie = getattr(entry, "tie", None)
    return listed(
        f"{entry.side} {terms(entry.quantity, instrument(entry.symbol, entry.legs), entry.price)}",
        entry.aon and "all-or-none",
        _party(entry.origin, entry.open_close, entry.account, entry.clearing),
        tie and f"tied to stock at {tie.stock_price} on a delta of {tie.delta}",
        *phrases.only_recorded(entry),
    )


def _in_pixl(order: commands.StartPixl | commands.PixlResponse) -> str:
    trade = f"{order.side} {terms(order.quantity, series_name(order.symbol), order.price)}"
    return listed(trade, _party(order.origin, order.open_close, order.account, order.clearing))


def _party(origin: str, open_close: str | None, account: str, clearing: str) -> str:
    return listed(
        words(origin),
        open_close and f"to {open_close}",
        account and f"account {account}",
        clearing and f"clearing {clearing}",
    )


def _agreement(deal: floor.Agreement) -> str:
    legs = f" (legs {' / '.join(deal.leg_prices)})" if deal.leg_prices else ""
    contras = " and ".join(map(_contra, deal.contras))
    return f"{deal.quantity:,} of {deal.ticket} at {deal.price}{legs} with {contras or 'nobody'}"


def _contra(contra: floor.Contra) -> str:
    how = listed(contra.facilitating and "facilitating", positions(contra.open_close, by_leg_of(contra.legs)))
    return f"{contra.id or contra.ticket} for {contra.quantity:,}{how and f' ({how})'}"


def _quoted(quote: commands.TwoSided) -> str:
    bid = quote.bid and f"{quote.bid} ({quote.bid_size:,})"
    ask = quote.ask and f"{quote.ask} ({quote.ask_size:,})"
    return f"{series_name(quote.symbol)} {phrases.two_sided(bid, ask)}"
