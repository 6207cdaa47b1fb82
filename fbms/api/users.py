from typing import cast

from rest_framework.request import Request

from fbms.members.actors import Actor
from fbms.members.models import User
from fbms.trading import directory


def actor_of(request: Request) -> Actor:
    return directory.actor_of(cast(User, request.user))
