from typing import Any

from django.db.backends.postgresql import base

from fbms.common.sockets import was_hung_up


class DatabaseWrapper(base.DatabaseWrapper):
    def get_new_connection(self, conn_params: Any) -> Any:
        """The pool's own check costs a round trip, and pauses longer after each closed one that it finds."""
        while was_hung_up(connection := super().get_new_connection(conn_params)):
            connection.close()
            if self.pool:
                self.pool.putconn(connection)
        return connection
