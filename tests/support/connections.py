"""What the FIX service would leave behind, for tests of the pages that show it."""

from fbms.common import clock
from fbms.connections.models import Connection, Message
from fbms.members.actors import Actor
from fbms.trading import gateway


def add_connection(pit, name="OMS", **fields):
    fields = {"comp_id": f"{name}-{pit.underlying}", "kind": "order_entry"} | fields
    return Connection.objects.create(firm=pit.broker.user.firm, **fields)


def send_as(connection, pit, command):
    actor = Actor(connection.sender, "broker", pit.broker.firm, frozenset({pit.crowd.pk}))
    # A service that another test starts will report this command, and counts on its having the client's id.
    return gateway.submit({"underlying": pit.underlying, "client_order_id": "1"} | command, actor)


def keep_message(connection, number, kind, body, key="", outgoing=False):
    text = f"8=FIX.4.2|35={kind}|34={number}|{body}|10=000|".replace("|", "\x01")
    facts = {"outgoing": outgoing, "run": 1, "number": number, "at": clock.now(), "kind": kind}
    return Message.objects.create(connection=connection, key=key, text=text, **facts)
