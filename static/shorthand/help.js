/** What the ? help says about the shorthand. */

/** @type {{topic: string, words: string, meaning: string}[]} */
export const GRAMMAR = [
  ["Destination", "t · x", "First on the line: record a ticket, or cross. Otherwise an electronic order."],
  ["Side", "b · s", "Buy or sell."],
  ["Size", "100 · 2k · 100x", "Just after the side, or anywhere with an x."],
  [
    "Class",
    "aapl · spxw · $c",
    "A class or root, if not the one on screen. $ marks one that is also a word.",
  ],
  [
    "Expiry",
    "aug30 · 30aug · 8/30 · aug30'27 · aug",
    "A month alone is its monthly. None is the one on screen.",
  ],
  ["Series", "215c · 215 put · AAPL190830C00215000", "A strike with call or put, or a whole symbol."],
  ["Price", ".62 · @2 · mkt", "A price has a decimal point or an @."],
  ["Net price", ".62 db · .62 cr · even", "Debit is paid and credit received, on either side."],
  ["Two strikes", "cs · ps · strangle · rr · box", "After the strikes: 215/220 cs. Add 1x2 for a ratio."],
  ["One strike", "straddle · combo · bw", "A combo buys the call and sells the put; bw is a buy-write."],
  ["Wings", "c fly · ifly · p condor · ic", "Three or four strikes. To buy an iron is to pay."],
  ["Two expiries", "cal · diag", "aug30/sep20 215c cal buys the later expiry."],
  [
    "Legs",
    "+1 215c -2 220c +1 stock",
    "Each leg has a signed ratio. Stock is in lots of 100 shares, or 10 with minis.",
  ],
  ["Origin", "cust · pro · bd · firm · mm · amm", "Whose order it is."],
  ["Position", "open · close", "Opening or closing. With both, each is the leg's that it follows."],
  ["Roll", "roll 500 aug30 215c to sep20 220c", "Closes the first and opens the second. Add long or short."],
  ["Tied", "vs 202.60 30d · live", "The stock's price and the delta. It makes a ticket."],
  ["Client", "acme · client acme · nh", "A name in your book fills in its terms. nh is not held."],
  ["Time in force", "day · gtc · ioc · fok", "For electronic orders."],
  ["Handling", "aon · find · srch · dnr · dna", "All or none, routing, and do not auction."],
  ["Stop, directed", "stop 1.30 · dir alpha", "Waits unseen for that price; favours that maker."],
  [
    "PIXL",
    "pixl · vs firm · match 1.12",
    "An auction for a paired order, its contra, and how far that matches.",
  ],
  ["Split price", "x … .275", "A price between two increments crosses some at each."],
  ["Cabinet", "cabinet", "A closing ticket at 0.01, in a series with no bid."],
  ["Clearing", "acct A17 · clr 0123", "The account and the OCC clearing number."],
  ["Contras", "vs alpha 60 · vs crowd · vs firm 40 fac · vs #T-104 · qcc", "The other side of a cross."],
].map(([topic, words, meaning]) => ({ topic, words, meaning }));

/** @type {{line: string, meaning: string}[]} */
export const EXAMPLES = [
  ["b 10 aug30 215c 1.15 cust open", "Buy 10 calls at 1.15"],
  ["s 25 200p mkt", "Sell 25 puts at the market, in the expiry on screen"],
  ["b 100 aug30 215/220 cs .62 cust open", "Buy a call spread"],
  ["s 50 sep 205 straddle 14.20 gtc", "Sell the September monthly straddle"],
  ["b 20 aug30/sep20 210c cal 1.90", "Buy a calendar"],
  ["b 50 215/220 1x2 cs .10 cr", "Buy one 215 and sell two 220 calls, for a credit"],
  ["s 10 190/195/210/215 ic 1.80", "Sell an iron condor"],
  ["b 5 215 bw 201.45", "Buy 500 shares and sell 5 calls"],
  ["b 10 +1 aug30 215c -2 220c +1 stock 202.60 db", "Any legs"],
  ["s 10 215c mkt stop .90", "Sell at the market once it trades at 0.90"],
  ["pixl b 100 215c 1.15 cust open vs firm", "Start a PIXL, with the firm as the contra"],
  ["t b 500 215c 1.17 cust open aon", "Record a ticket"],
  ["t b 500 215c 1.15 vs 202.60 30d", "Record a ticket tied to 15,000 shares"],
  ["x b 100 215/220 cs .62 cust open vs crowd", "Record, represent and prepare a cross"],
  ["x s 500 200p 4.10 cust close vs firm 200 fac crowd", "Cross with the firm facilitating"],
].map(([line, meaning]) => ({ line, meaning }));
