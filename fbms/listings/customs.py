"""What the industry's habits say of a class or a root, until an admin says otherwise."""

from collections.abc import Iterable
from datetime import time

from book.specs import STANDARD, Spec
from fbms.chains.notation import class_of
from fbms.listings.models import USUAL_CLOSE

LATE_CLOSE = time(16, 15)

_BROAD_INDEXES = {"SPX", "XSP", "OEX", "XEO", "NDX", "MNX", "NQX", "XND", "RUT", "MRUT", "DJX", "VIX"}
INDEXES = {*_BROAD_INDEXES, "SOX", "OSX", "HGX"}
_LATE_FUNDS = {
    *("SPY", "QQQ", "IWM", "DIA", "MDY", "OEF", "EEM", "EFA", "FXI", "EWZ", "GLD", "SLV", "TLT", "HYG"),
    *("XLB", "XLC", "XLE", "XLF", "XLI", "XLK", "XLP", "XLRE", "XLU", "XLV", "XLY"),
    *("KRE", "SMH", "XOP", "XRT", "VXX", "UVXY", "SVXY"),
}
_AM_ROOTS = {"SPX", "XSPAM", "NDX", "MNX", "RUT", "DJX", "VIX", "VIXW", "SOX", "OSX", "HGX"}
_MINI = Spec(multiplier=10, shares=10)


def usual_close(underlying: str) -> time:
    return LATE_CLOSE if underlying in _BROAD_INDEXES or underlying in _LATE_FUNDS else USUAL_CLOSE


def usual_spec(root: str, underlying: str) -> Spec:
    """OCC ends a mini's root with 7, and an adjusted root with another digit."""
    if underlying in INDEXES:
        return Spec(shares=0, settlement="am" if root in _AM_ROOTS else "pm")
    if root == underlying or class_of(root) != underlying or not root[-1].isdigit():
        return STANDARD
    return _MINI if root.endswith("7") else Spec(shares=None)


def unusual_specs(roots: Iterable[str], underlying: str) -> dict[str, Spec]:
    """Of those roots that are not standard."""
    return {root: spec for root in sorted(roots) if (spec := usual_spec(root, underlying)) != STANDARD}


def is_kin(root: str, underlying: str) -> bool:
    """Whether its spelling puts a root in this class, as with SPXW in SPX, and XYZ or XYZ1 in XYZ."""
    return class_of(root) == underlying
