"""The tags, message types and codes that we use. `static/fix/FIX42-FBMS.xml` has the same."""

from enum import IntEnum, StrEnum

from book.orders import ORIGIN_CODES, OpenClose, Routing, Side, TimeInForce
from book.symbols import Right

BEGIN_STRING = "FIX.4.2"


class Tag(IntEnum):
    Account = 1
    AvgPx = 6
    BeginSeqNo = 7
    BeginString = 8
    ClOrdID = 11
    CumQty = 14
    EndSeqNo = 16
    ExecID = 17
    ExecInst = 18
    ExecRefID = 19
    ExecTransType = 20
    HandlInst = 21
    LastMkt = 30
    LastPx = 31
    LastShares = 32
    MsgSeqNum = 34
    MsgType = 35
    NewSeqNo = 36
    OrderID = 37
    OrderQty = 38
    OrdStatus = 39
    OrdType = 40
    OrigClOrdID = 41
    PossDupFlag = 43
    Price = 44
    RefSeqNum = 45
    SenderCompID = 49
    SendingTime = 52
    Side = 54
    Symbol = 55
    TargetCompID = 56
    Text = 58
    TimeInForce = 59
    TransactTime = 60
    ExecBroker = 76
    OpenClose = 77
    AllocAccount = 79
    PossResend = 97
    EncryptMethod = 98
    StopPx = 99
    CxlRejReason = 102
    OrdRejReason = 103
    HeartBtInt = 108
    MinQty = 110
    MaxFloor = 111
    TestReqID = 112
    OrigSendingTime = 122
    GapFillFlag = 123
    ResetSeqNumFlag = 141
    ExecType = 150
    LeavesQty = 151
    SecurityType = 167
    MaturityMonthYear = 200
    PutOrCall = 201
    StrikePrice = 202
    CustomerOrFirm = 204
    MaturityDay = 205
    RefTagID = 371
    RefMsgType = 372
    SessionRejectReason = 373
    ContraBroker = 375
    BusinessRejectReason = 380
    NoContraBrokers = 382
    CxlRejResponseTo = 434
    ClearingFirm = 439
    MultiLegReportingType = 442
    MaturityDate = 541
    Password = 554
    NoLegs = 555
    LegPositionEffect = 564
    LegSymbol = 600
    LegCFICode = 608
    LegMaturityDate = 611
    LegStrikePrice = 612
    LegRatioQty = 623
    LegSide = 624
    LegRefID = 654
    AuctionInstruction = 9368


class Kind(StrEnum):
    HEARTBEAT = "0"
    TEST_REQUEST = "1"
    RESEND_REQUEST = "2"
    REJECT = "3"
    SEQUENCE_RESET = "4"
    LOGOUT = "5"
    EXECUTION_REPORT = "8"
    CANCEL_REJECT = "9"
    LOGON = "A"
    NEW_MULTILEG = "AB"
    REPLACE_MULTILEG = "AC"
    NEW_ORDER = "D"
    CANCEL = "F"
    REPLACE = "G"
    STATUS = "H"
    BUSINESS_REJECT = "j"


# They keep a session going, and a resend skips them.
OF_THE_SESSION = frozenset(
    {Kind.HEARTBEAT, Kind.TEST_REQUEST, Kind.RESEND_REQUEST, Kind.SEQUENCE_RESET, Kind.LOGOUT, Kind.LOGON}
)


class Flaw(IntEnum):
    """Why the session rejects a message."""

    TAG_MISSING = 1
    NO_VALUE = 4
    OUT_OF_RANGE = 5
    BAD_FORMAT = 6
    COMP_ID = 9
    SENDING_TIME = 10


class Status(StrEnum):
    NEW = "0"
    PARTLY_FILLED = "1"
    FILLED = "2"
    CANCELLED = "4"
    REPLACED = "5"
    CANCEL_PENDING = "6"
    REJECTED = "8"
    OFFERED = "A"


SIDES: dict[str, Side] = {"1": "buy", "2": "sell"}
RIGHTS: dict[str, Right] = {"0": "P", "1": "C"}
LEG_RIGHTS: dict[str, Right] = {"OP": "P", "OC": "C"}
STOCK_LEG = "ES"
TIFS: dict[str, TimeInForce] = {"0": "day", "1": "gtc", "3": "ioc", "4": "fok"}
POSITIONS: dict[str, OpenClose] = {"O": "open", "C": "close"}
ROUTINGS: dict[str, Routing] = {"SRCH": "srch", "FIND": "find", "DNR": "dnr"}
ORIGINS = {code: origin for origin, code in ORIGIN_CODES.items()}
ORDER_TYPES = {"1": "market", "2": "limit", "3": "stop", "4": "stop-limit"}
# No two of our words are the same, so one table gives the code for any of them.
CODE_OF: dict[str | None, str] = {
    word: code
    for table in (SIDES, RIGHTS, TIFS, POSITIONS, ORIGINS, ORDER_TYPES)
    for code, word in table.items()
}
