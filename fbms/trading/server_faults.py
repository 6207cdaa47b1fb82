import psycopg
import redis
from django import db


class Superseded(Exception):
    """Another writer has used our next number, so this one has lost the class."""


# These stop a lane, and are no class's or command's fault.
SERVER_FAULTS = (
    *(Superseded, redis.RedisError, OSError),
    *(psycopg.OperationalError, psycopg.InterfaceError, db.OperationalError, db.InterfaceError),
)
