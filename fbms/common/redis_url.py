"""`REDIS_URL` is read once, by redis-py's rules. Celery, which has rules of its own, is given the result."""

from typing import Any
from urllib.parse import quote

from redis.connection import SSLConnection, parse_url


def database_number(url: str) -> int:
    return int(parse_url(url).get("db", 0))


def broker_url(url: str) -> str:
    given = parse_url(url)
    user, password = (quote(given.get(name, ""), safe="") for name in ("username", "password"))
    login = f"{user}:{password}@" if user or password else ""
    if "path" in given:
        return f"redis+socket://{login}{quote(given['path'])}?virtual_host={database_number(url)}"
    host = given.get("host", "localhost")
    address = f"[{host}]" if ":" in host else host
    return f"redis://{login}{address}:{given.get('port', 6379)}/{database_number(url)}"


def broker_tls(url: str) -> dict[str, Any] | None:
    """The certificate and its name are checked unless the URL says not to. Celery would check neither."""
    given = parse_url(url)
    if given.get("connection_class") is not SSLConnection:
        return None
    checked = {"ssl_cert_reqs": "required", "ssl_check_hostname": True}
    return checked | {name: value for name, value in given.items() if name.startswith("ssl_")}
