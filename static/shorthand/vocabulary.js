/** The fixed words of the shorthand. */

/** For each kind of word, each value and its spellings. A spelling may be two words. */
const SPELLINGS = {
  action: { ticket: "tkt,ticket", cross: "cross", pixl: "pixl" },
  side: { buy: "b,buy", sell: "s,sell" },
  right: { C: "c,call,calls", P: "p,put,puts" },
  stock: { stock: "stock,stk" },
  family: {
    spread: "spread,spreads,sprd,vertical,vert",
    ratio: "ratio",
    calendar: "cal,calendar,time spread",
    diagonal: "diag,diagonal",
    straddle: "straddle,straddles,strad,strd",
    strangle: "strangle,strangles,strang,strg",
    butterfly: "fly,flies,bfly,butterfly",
    iron_butterfly: "ifly,ironfly,iron fly,iron butterfly",
    condor: "condor,condors",
    iron_condor: "ic,ironcondor,iron condor",
    box: "box",
    risk_reversal: "rr,risky,risk reversal,risk rev",
    combo: "combo,synthetic",
    buy_write: "bw,buywrite,buy-write,buy write",
  },
  price: { market: "mkt,market", even: "even,even money" },
  cash: { debit: "db,dr,debit", credit: "cr,credit" },
  origin: {
    customer: "cust,customer",
    professional: "pro,prof,professional",
    broker_dealer: "bd,broker-dealer,broker dealer",
    firm: "firm",
    market_maker: "mm,market maker",
    away_market_maker: "amm,away mm",
  },
  open_close: { open: "open,opening,to open", close: "close,closing,to close" },
  tif: { day: "day", gtc: "gtc", ioc: "ioc", fok: "fok" },
  route: { find: "find", srch: "srch", dnr: "dnr" },
  aon: { aon: "aon" },
  do_not_auction: { dna: "dna" },
  qcc: { qcc: "qcc" },
  cabinet: { cabinet: "cabinet" },
  at: { at: "@,at" },
  for: { for: "for" },
  lots: { lots: "lot,lots,contracts" },
};

/** Words that stand for two. */
const CONTRACTIONS = {
  cs: "call spread",
  ps: "put spread",
  cfly: "call fly",
  pfly: "put fly",
  bto: "buy open",
  btc: "buy close",
  sto: "sell open",
  stc: "sell close",
};

/** @type {Map<string, {kind: string, value: string}[]>} */
export const KEYWORDS = new Map();
for (const [kind, values] of Object.entries(SPELLINGS)) {
  for (const [value, spellings] of Object.entries(values)) {
    for (const spelling of spellings.split(",")) KEYWORDS.set(spelling, [{ kind, value }]);
  }
}
for (const [short, long] of Object.entries(CONTRACTIONS)) {
  KEYWORDS.set(
    short,
    long.split(" ").flatMap((word) => KEYWORDS.get(word)),
  );
}

/** Keywords only as a line's first word: anywhere else they may be classes. */
export const LEADING = new Map([
  ["t", "ticket"],
  ["x", "cross"],
]);

/** Words whose value is the next word, as typed. */
export const LABELS = new Map([
  ["acct", "account"],
  ["account", "account"],
  ["client", "client"],
  ["clr", "clearing"],
  ["clearing", "clearing"],
  ["stop", "stop"],
  ["dir", "directed"],
  ["directed", "directed"],
  ["match", "match_to"],
]);

export const VERSUS = ["vs", "versus"];
export const FACILITATING = ["fac", "facil", "facilitate", "facilitating"];

export const MONTH_NAMES =
  "january february march april may june july august september october november december".split(" ");

export const ORIGIN_NAMES = {
  customer: "customer",
  professional: "professional",
  broker_dealer: "broker-dealer",
  firm: "firm",
  market_maker: "market maker",
  away_market_maker: "away market maker",
};
