"""The practice floor's firms and users, and their secrets."""

import json
import secrets
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from pathlib import Path

from django.contrib.auth.hashers import make_password
from django.db import connection, transaction
from django.utils import timezone
from knox.crypto import hash_token
from knox.models import AuthToken

from fbms.connections.models import OUR_COMP_ID, Connection
from fbms.members.models import Crowd, Firm, User
from fbms.posttrade.clients import ClientForm
from fbms.practice import cast
from fbms.practice.plans import Logins
from fbms.stack.folder import StackError, write_private

# No letter that is easily read as another: 14 of these are about 69 bits.
_PASSWORD_LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"
_PASSWORD_LENGTH = 14
_RENEW_WITHIN = timedelta(days=1)


def crowd() -> Crowd:
    return Crowd.objects.get_or_create(name=cast.CROWD)[0]


def enrol_sign_ins(path: Path, with_fix: bool = False) -> Logins:
    """Keeps the logins in the file at `path`, and draws whatever it lacks. It may run in any thread."""
    try:
        kept = _read_logins(path)
        logins: Logins = {}
        users = [_enrol(part) for part in cast.SIGN_INS]
        changed = []
        for user in users:
            login = kept.get(user.username, {}) if user.has_usable_password() else {}
            if not login.get("password"):
                login["password"] = "".join(
                    secrets.choice(_PASSWORD_LETTERS) for _ in range(_PASSWORD_LENGTH)
                )
                changed.append(user)
            token = _lasting_token(user, login.get("token", ""))
            logins[user.username] = {"username": user.username, "password": login["password"], "token": token}
        with ThreadPoolExecutor() as hashing:
            hashes = hashing.map(make_password, (logins[user.username]["password"] for user in changed))
        for user, hashed in zip(changed, hashes, strict=True):
            user.password = hashed
        User.objects.bulk_update(changed, ["password"])
        for name, line in cast.CONNECTIONS.items():
            if with_fix or name in kept:
                logins[name] = _connect(line, kept.get(name, {}).get("password", ""))
        write_private(path, json.dumps(logins, indent=2))
        return logins
    finally:
        connection.close()


@transaction.atomic
def enrol_simulated() -> dict[str, str]:
    """Gives each simulated user's new token. They have no passwords."""
    if User.objects.exists() and not User.objects.filter(username=cast.CUSTOMERS.username).exists():
        raise StackError("The database holds a real floor. Unset DATABASE_URL to run the demo beside it.")
    users = [_enrol(part) for part in cast.SIMULATED]
    AuthToken.objects.filter(user__in=users).delete()
    return {user.username: AuthToken.objects.create(user)[1] for user in users}


def enrol_clients(clients: Iterable[cast.PracticeClient] = cast.CLIENTS) -> None:
    """One that is already in the book is left as the firm has it."""
    firm = User.objects.get(username=cast.DESK.username).firm
    assert firm
    for client in clients:
        form = ClientForm(firm, None, client._asdict() | {"accounts": [*client.accounts], "active": True})
        if form.is_valid():
            form.save(cast.DESK.username)


def _read_logins(path: Path) -> Logins:
    try:
        logins: Logins = json.loads(path.read_text())
    except (FileNotFoundError, ValueError):
        return {}
    return logins


@transaction.atomic
def _enrol(part: cast.Part) -> User:
    if user := User.objects.filter(username=part.username).first():
        return user
    firm = None
    if part.firm:
        firm, _ = Firm.objects.get_or_create(code=part.firm.code, defaults=part.firm._asdict())
    user = User.objects.create_user(
        part.username, name=part.name, role=part.role, firm=firm, badge=part.badge
    )
    if firm:
        user.crowds.add(crowd())
    return user


def _connect(line: cast.PracticeConnection, password: str) -> dict[str, str]:
    firm, client = Firm.objects.get(code=line.firm.code), None
    if line.client:
        enrol_clients([line.client])
        client = firm.clients.get(name__iexact=line.client.name)
    terms = {"firm": firm, "kind": line.kind, "client": client}
    made, _ = Connection.objects.get_or_create(comp_id=line.comp_id, defaults=terms)
    if not made.has_password(password):
        password = made.draw_password()
        made.save()
    return {"sender": line.comp_id, "target": OUR_COMP_ID, "password": password}


def _lasting_token(user: User, token: str) -> str:
    lasting = AuthToken.objects.filter(user=user, expiry__gt=timezone.now() + _RENEW_WITHIN)
    return token if lasting.filter(digest=hash_token(token)).exists() else AuthToken.objects.create(user)[1]
