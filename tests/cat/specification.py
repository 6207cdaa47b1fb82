"""CAT's field rules, from its Industry Member specification 4.1.0 r15. It imports nothing of the product.

A table has a line for each field: its name, its type, and R (required), C (conditional) or O (optional).
`CONDITIONS` say when the conditional ones must or must not be there.
"""

import re
from datetime import UTC, datetime
from decimal import Decimal

LONGEST_LINE = 8190
FILE_NAME = re.compile(r"[0-9]+_[A-Za-z0-9]{1,7}_[0-9]{8}_OrderEvents_[0-9]{6}\.json\.bz2")
EXCHANGES = "ARCAOP AMEROP BOX BZXOP C2 CBOE EDGXOP EMLD GEMX ISE MEMXOP MIAMI MRX NOBO NOM PEARL PHLX SPHR"


def table(text):
    words = text.split()
    return {name: (kind, key) for name, kind, key in zip(words[::3], words[1::3], words[2::3], strict=True)}


EVERY = "actionType choice R  errorROEID unsigned C  firmROEID text64 R  type text5 R  CATReporterIMID imid O"
KEY = "orderKeyDate timestamp R  orderID text64 R"
OPTION, STRATEGY = "optionID osi R", "underlying text22 O"
WHEN = "eventTimestamp timestamp R  manualFlag boolean R  electronicTimestamp timestamp C"
DUPLICATE = "electronicDupFlag boolean R"
MANUAL_ORDER = f"{DUPLICATE}  manualOrderKeyDate timestamp C  manualOrderID text64 C"
TERMS = """price price C  quantity quantity R  minQty whole C  orderType choice R  timeInForce tif R
    tradingSession choice R  handlingInstructions handling C"""
SIMPLE_TERMS = f"{TERMS}  side choice R  openCloseIndicator choice C  netPrice price C"
LEG_TERMS = f"{TERMS}  numberOfLegs whole R  priceType choice C  legDetails legs R"
NEW = f"""{MANUAL_ORDER}  deptType choice R  firmDesignatedID text40 R  accountHolderType choice R
    affiliateFlag boolean R  solicitationFlag boolean R  representativeInd choice R  RFQID text64 C"""
ACCEPTED = f"""{MANUAL_ORDER}  receiverIMID member R  senderIMID member R  senderType choice R
    routedOrderID text64 C  deptType choice R  affiliateFlag boolean R  solicitationFlag boolean R
    pairedOrderID text64 O"""
ROUTE = """senderIMID member C  destination exchange C  destinationType choice R  routedOrderID text64 C
    session text40 C  routeRejectedFlag boolean R"""
ROUTED = f"{ROUTE}  {DUPLICATE}  exchOriginCode text4 C  affiliateFlag boolean R  pairedOrderID text64 C"
ROUTE_MODIFIED = f"""{ROUTE}  priorRoutedOrderID text64 C  affiliateFlag boolean R  dupROIDCond boolean R
    exchOriginCode text4 C"""
MODIFIED = f"""{MANUAL_ORDER}  priorOrderKeyDate timestamp C  priorOrderID text64 C  receiverIMID member C
    senderIMID member C  senderType choice C  routedOrderID text64 C  initiator choice R  leavesQty quantity R
    requestTimestamp timestamp C  representativeInd choice R"""
CANCEL = "cancelQty quantity R"
CANCELLED = f"{CANCEL}  leavesQty quantity R  initiator choice R  requestTimestamp timestamp C"
OF_LEGS = "multiLegInd boolean R"
ALLOCATION = f"""allocationKeyDate timestamp R  allocationID text64 R  {OPTION}  eventTimestamp timestamp R
    cancelFlag boolean R  cancelTimestamp timestamp C  quantity quantity R  price price R  side choice R
    firmDesignatedID text40 R  institutionFlag boolean R  tradeDate date R  settlementDate date C
    allocationType choice R  correspondentCRD unsigned C  newOrderFDID text40 C
    allocationInstructionTime timestamp O  occClearingMemberID text40 C  accountHolderType choice R"""
SIMPLE, MULTI = f"{KEY} {OPTION} {WHEN}", f"{KEY} {STRATEGY} {WHEN}"

EVENTS = {
    kind: table(f"{EVERY} {fields}")
    for kind, fields in {
        "MONO": f"{SIMPLE} {SIMPLE_TERMS} {NEW}",  # table 62
        "MOOR": f"{SIMPLE} {SIMPLE_TERMS} {ROUTED} {OF_LEGS}",  # 64
        "MOMR": f"{SIMPLE} {SIMPLE_TERMS} {ROUTE_MODIFIED} {OF_LEGS}",  # 65
        "MOCR": f"{SIMPLE} {ROUTE} {CANCEL} {OF_LEGS}",  # 66
        "MOOA": f"{SIMPLE} {SIMPLE_TERMS} {ACCEPTED}",  # 70
        "MOOM": f"{SIMPLE} {SIMPLE_TERMS} {MODIFIED}",  # 79
        "MOOC": f"{SIMPLE} {CANCELLED}",  # 83
        "MOOCR": f"{SIMPLE} {CANCEL}",  # 84
        "MOOT": f"""tradeKeyDate timestamp R  tradeID text64 R  {OPTION} {WHEN} {OF_LEGS}
            cancelFlag boolean R  cancelTimestamp timestamp C  quantity quantity R  price price R
            capacity choice R  tapeTradeID text40 R  sideDetailsInd choice R  buyDetails side C
            sellDetails side C  marketCenterID exchange R  clearingFirm unsigned R""",  # 90
        "MOPA": ALLOCATION,  # 97
        "MOAA": f"{ALLOCATION}  priorAllocationKeyDate timestamp C  priorAllocationID text64 C",  # 98
        "MLNO": f"{MULTI} {LEG_TERMS} {NEW}",  # 100
        "MLOR": f"{MULTI} {LEG_TERMS} {ROUTED}",  # 102
        "MLMR": f"{MULTI} {LEG_TERMS} {ROUTE_MODIFIED}",  # 104; its last three rows are taken to be 102's
        "MLCR": f"{MULTI} {ROUTE} {CANCEL}",  # taken to differ from 66 as 126 does from 83
        "MLOA": f"{MULTI} {LEG_TERMS} {ACCEPTED}",  # 107
        "MLOM": f"{MULTI} {LEG_TERMS} {MODIFIED}",  # 122
        "MLOC": f"{MULTI} {CANCELLED}",  # 126
        "MLOCR": f"{MULTI} {CANCEL}",  # 127
        "MLOS": f"""{KEY} {STRATEGY} eventTimestamp timestamp R  manualFlag boolean R  legDetails legs C
            firmDesignatedID text40 C  {ROUTE.replace("choice R", "choice C")}""",  # 139
    }.items()
}
LEG = table("""legRefID text64 O  symbol text22 C  optionID osi C  openCloseIndicator choice C  side text2 R
    legRatioQuantity quantity R""")
TRADE_SIDE = table("""orderKeyDate timestamp C  orderID text64 C  side choice R  firmDesignatedID text40 C
    accountHolderType choice C""")

CHOICES = {
    "actionType": "NEW COR RPR DEL",
    "accountHolderType": "A E F I O V P X",
    "allocationType": "CUS DVP CUSF DVPF CMTA FLP FRM STO OTH",
    "capacity": "A P R",
    "deptType": "A ATS DMA SA T O",
    "destinationType": "F E",
    "initiator": "C F",
    "openCloseIndicator": "Open Close",
    "orderType": "CAB LMT MKT",
    "priceType": "PU TC TS",
    "representativeInd": "O OS OE OML OMS OME N",
    "senderType": "E F",
    "side": "B S",
    "sideDetailsInd": "BUY SELL",
    "tradingSession": "FOR PRE PREREG REG REGPOST POST PREPOST ALL",
}
# Those that an options floor could have any use for.
_FLAGS = "AOK AON APCM AUC CND DIR DNRT FOK NH PBG QCC RAR SLQ SOQ STOPF TTS WRK"
HANDLING = dict.fromkeys(_FLAGS.split(), "true") | {
    "AucResp": "alphanumeric40",
    "APCL": "price",
    "STOP": "price",
}
TIMES_IN_FORCE = dict.fromkeys(("GTC", "GTM", "IOC", "IOR"), "true") | {"DAY": "date", "GTD": "date"}


def matches(pattern):
    return lambda value: isinstance(value, str) and re.fullmatch(pattern, value)


def text(most):
    return matches(rf'(?:(?![,|"@])[ -~]){{1,{most}}}')


def number(pattern):
    return lambda value: type(value) in (int, Decimal) and re.fullmatch(pattern, str(value))


def is_a_time(value, form):
    try:
        return bool(datetime.strptime(value, form).replace(tzinfo=UTC))
    except ValueError:
        return False


TYPES = {
    **{f"text{most}": text(most) for most in (2, 4, 5, 22, 40, 64)},
    "alphanumeric40": matches("[A-Za-z0-9]{1,40}"),
    "boolean": lambda value: type(value) is bool,
    "true": lambda value: value is True,
    "unsigned": number("[0-9]{1,19}"),
    "whole": number("[0-9]{1,12}"),
    "quantity": number(r"[0-9]{1,12}(\.[0-9]{0,5}[1-9])?"),
    "price": number(r"-?[0-9]{1,10}(\.[0-9]{1,8})?"),
    "date": lambda value: number("[0-9]{8}")(value) and is_a_time(str(value), "%Y%m%d"),
    "timestamp": lambda value: (
        matches(r"[0-9]{8}T[0-9]{6}(\.[0-9]{1,9})?")(value) and is_a_time(value[:15], "%Y%m%dT%H%M%S")
    ),
    "imid": matches("[A-Za-z0-9]{1,7}"),
    "member": matches("(?=.{3,16}$)[0-9]+:[A-Za-z0-9]+"),
    "exchange": lambda value: value in EXCHANGES.split(),
    "osi": matches("(?=.{21}$)[A-Z0-9]{1,6} *[0-9]{6}[CP][0-9]{8}"),
}


def in_milliseconds(stamp):
    return len(stamp) >= len("YYYYMMDDTHHMMSS.CCC")


def has(record, *names):
    return all(name in record for name in names)


def handling(record):
    return record.get("handlingInstructions", {})


def is_simple(record):
    return record["type"].startswith("MO")


# Each is what it says, the field that makes it apply, and its test.
CONDITIONS = [
    ("only a repair has errorROEID", "type", lambda r: has(r, "errorROEID") == (r["actionType"] == "RPR")),
    (
        "firmROEID begins with the event's date",
        "type",
        lambda r: r["firmROEID"].startswith(f"{r['eventTimestamp'][:8]}_"),
    ),
    (
        "a manual event has the time that it was keyed in, and any other is timed in milliseconds",
        "manualFlag",
        lambda r: (
            (r["type"] == "MLOS" or in_milliseconds(r.get("electronicTimestamp", "")))
            if r["manualFlag"]
            else in_milliseconds(r["eventTimestamp"]) and not has(r, "electronicTimestamp")
        ),
    ),
    ("a limit order has a price", "orderType", lambda r: r["orderType"] != "LMT" or has(r, "price")),
    ("a market order has none", "orderType", lambda r: r["orderType"] != "MKT" or not has(r, "price")),
    ("only a net price is negative", "price", lambda r: r["price"] >= 0 or not is_simple(r)),
    ("a net price has its type", "numberOfLegs", lambda r: has(r, "priceType") == has(r, "price")),
    ("something is ordered or traded", "quantity", lambda r: r["quantity"] > 0 or r["routeRejectedFlag"]),
    ("no more is left than was ordered", "leavesQty", lambda r: r["leavesQty"] <= r.get("quantity", 1e12)),
    ("there is one time in force", "timeInForce", lambda r: len(r["timeInForce"]) == 1),
    (
        "a day order does not end before its event",
        "timeInForce",
        lambda r: r["timeInForce"].get("DAY", 99999999) >= int(r["eventTimestamp"][:8]),
    ),
    (
        "AOK goes with AUC or AucResp",
        "type",
        lambda r: "AOK" not in handling(r) or {"AUC", "AucResp"} & {*handling(r)},
    ),
    (
        "APCL is a paired order's",
        "destination",
        lambda r: "APCL" not in handling(r) or has(r, "pairedOrderID"),
    ),
    (
        "a route says who sent it, where and under what id",
        "destinationType",
        lambda r: has(r, "senderIMID", "destination", "routedOrderID"),
    ),
    (
        "a route's terms go to an exchange with their origin",
        "destinationType",
        lambda r: has(r, "exchOriginCode") == has(r, "orderType"),
    ),
    (
        "a route keeps its id or names its last",
        "dupROIDCond",
        lambda r: r["dupROIDCond"] != has(r, "priorRoutedOrderID"),
    ),
    (
        "what a member sends names both members, and its id if it is electronic",
        "senderType",
        lambda r: has(r, "senderIMID", "receiverIMID") and (r["manualFlag"] or has(r, "routedOrderID")),
    ),
    ("what is cancelled says when", "cancelFlag", lambda r: r["cancelFlag"] == has(r, "cancelTimestamp")),
    (
        "a client's request has its time",
        "initiator",
        lambda r: r["initiator"] == "F" or has(r, "requestTimestamp"),
    ),
    ("a floor trade is manual", "tradeID", lambda r: r["manualFlag"]),
    (
        "a trade has the details of just its own side",
        "sideDetailsInd",
        lambda r: (
            [each["side"] for side in ("buy", "sell") for each in r.get(f"{side}Details", ())]
            == [r["sideDetailsInd"][0]]
            and has(r, f"{r['sideDetailsInd'].lower()}Details")
        ),
    ),
    (
        "a trade's side is an order's, or a principal's account",
        "sideDetailsInd",
        lambda r: all(
            each.keys() == {"side", "orderKeyDate", "orderID"}
            or (each.keys() == {"side", "firmDesignatedID", "accountHolderType"} and r["capacity"] == "P")
            for each in r.get("buyDetails", []) + r.get("sellDetails", [])
        ),
    ),
    (
        "a give-up names its clearing member",
        "allocationType",
        lambda r: (r["allocationType"] == "CMTA") == has(r, "occClearingMemberID"),
    ),
    (
        "a leg is an option, bought or sold, or else stock, with no open or close and a marked sale",
        "legDetails",
        lambda r: all(
            leg["side"] in ("B", "S") and not has(leg, "symbol")
            if has(leg, "optionID")
            else leg["side"] in ("B", "SL", "SS", "SX")
            and has(leg, "symbol")
            and not has(leg, "openCloseIndicator")
            for leg in r["legDetails"]
        ),
    ),
    ("a supplement adds something", "type", lambda r: r["type"] != "MLOS" or has(r, "legDetails")),
]
