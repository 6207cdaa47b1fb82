"""The certificate and key with which a web server speaks TLS itself."""

import argparse
import ssl
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn

from fbms.stack.folder import StackError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--tls-cert", type=Path, metavar="FILE", help="speak TLS with this PEM chain")
    parser.add_argument("--tls-key", type=Path, metavar="FILE", help="the certificate's private key")


@dataclass(frozen=True)
class Certificate:
    chain: Path
    key: Path

    @staticmethod
    def from_options(options: argparse.Namespace) -> "Certificate | None":
        if not (options.tls_cert or options.tls_key):
            return None
        if not (options.tls_cert and options.tls_key):
            raise StackError("Give both --tls-cert and --tls-key.")
        # Links stay links, so that a restart follows them to a renewed certificate.
        certificate = Certificate(options.tls_cert.absolute(), options.tls_key.absolute())
        certificate.context()
        return certificate

    def names(self) -> list[str]:
        """The hosts that it is for. Python reads only a peer's certificate, so shake hands in memory."""
        trusting = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        trusting.check_hostname = False
        trusting.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN
        trusting.load_verify_locations(self.chain)
        there, back = ssl.MemoryBIO(), ssl.MemoryBIO()
        client, server = (
            trusting.wrap_bio(back, there),
            self.context().wrap_bio(there, back, server_side=True),
        )
        try:
            for side in (client, server) * 3:
                with suppress(ssl.SSLWantReadError):
                    side.do_handshake()
        except ssl.SSLCertVerificationError as error:
            raise StackError(f"Browsers would refuse {self.chain}: {error.verify_message}.") from None
        fields: Any = client.getpeercert()
        return [name for kind, name in fields.get("subjectAltName", ()) if kind in ("DNS", "IP Address")]

    def context(self) -> ssl.SSLContext:
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        try:
            for path in (self.chain, self.key):
                path.open("rb").close()
            context.load_cert_chain(self.chain, self.key, self._refuse_password)
        except ssl.SSLError:
            raise StackError(f"{self.chain} and {self.key} are not a PEM certificate and its key.") from None
        except OSError as error:
            raise StackError(f"Cannot read {error.filename}: {error.strerror}.") from None
        return context

    def _refuse_password(self) -> NoReturn:
        raise StackError(f"{self.key} has a password, which nobody could type at a restart. Remove it.")
