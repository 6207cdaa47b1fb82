"""JSON in and out by msgspec, which is quick, and refuses NaN and broken Unicode."""

import re
from collections.abc import Mapping
from typing import IO, Any

import msgspec
from rest_framework.exceptions import ParseError
from rest_framework.parsers import BaseParser
from rest_framework.renderers import BaseRenderer

encode = msgspec.json.Encoder(enc_hook=str).encode


def parse(body: bytes) -> Any:
    try:
        return msgspec.json.decode(body)
    except (ValueError, RecursionError) as error:
        raise ParseError(_explain(error, body)) from None


class Parser(BaseParser):
    media_type = "application/json"

    def parse(
        self, stream: IO[Any], media_type: str | None = None, parser_context: Mapping[str, Any] | None = None
    ) -> Any:
        return parse(stream.read())


class Renderer(BaseRenderer):
    media_type = "application/json"
    format = "json"
    charset = None

    def render(
        self,
        data: Any,
        accepted_media_type: str | None = None,
        renderer_context: Mapping[str, Any] | None = None,
    ) -> bytes:
        return b"" if data is None else encode(data)


def _explain(error: Exception, body: bytes) -> dict[str, Any]:
    """Some encoders write a bare NaN. Name its field, as for any other bad value."""
    if found := re.search(rb'"(\w{1,40})"\s*:\s*(?:NaN|-?Infinity)', body):
        return {found[1].decode(): ["Not a number."]}
    return {"detail": f"The request is not JSON ({error})."}
