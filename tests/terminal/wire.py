import json


class Wire:
    """Stands between the page and its socket, and loses what it is told to."""

    def __init__(self):
        self.down = False
        self.lose_incoming = self.lose_outgoing = lambda message: False
        self.lost = []

    def attach(self, page):
        page.route_web_socket("**/ws/v1/", self._connect)

    def cut(self):
        self.down = True
        self._page_end.close()

    def tell(self, message):
        """Gives the page one last message."""
        self.lose_incoming = lambda text: True
        self._page_end.send(json.dumps(message))

    def _connect(self, page_end):
        if self.down:
            page_end.close()
            return
        self._page_end, server = page_end, page_end.connect_to_server()
        page_end.on_message(lambda text: self._carry(text, server, self.lose_outgoing))
        server.on_message(lambda text: self._carry(text, page_end, self.lose_incoming))

    def _carry(self, text, to, loses):
        if loses(text):
            self.lost.append(text)
        else:
            to.send(text)
