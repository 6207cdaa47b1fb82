import assert from "node:assert/strict";
import { test } from "node:test";
import { dollars, toCents, toText } from "../../static/lib/prices.js";
import * as symbols from "../../static/lib/symbols.js";
import { writtenMoment, writtenTime } from "../../static/lib/time.js";
import { legs, osi } from "./market.js";

test("every price survives the trip to text and back", () => {
  for (let cents = -2000; cents <= 50_000; cents += 1) assert.equal(toCents(toText(cents)), cents);
  assert.deepEqual([".62", "1.5", "3", "1.0500", "-0", "-.05"].map(toCents), [62, 150, 300, 105, 0, -5]);
});

test("what is not a price is null", () => {
  for (const text of [
    "",
    ".",
    "-",
    "1.",
    "1.005",
    "1e9",
    "NaN",
    " 1",
    "1\n",
    "1,05",
    "1234567",
    1.05,
    null,
  ]) {
    assert.equal(toCents(text), null, String(text));
  }
});

test("dollars have commas, and cents only if there are any", () => {
  assert.deepEqual([620_000, 0, -1250, 123_456_789].map(dollars), [
    "$6,200",
    "$0",
    "-$12.50",
    "$1,234,567.89",
  ]);
});

test("symbols", () => {
  const series = { root: "SPXW", expiry: "2020-02-29", right: "P", strikeMills: 217_500 };
  assert.deepEqual(symbols.parseSymbol("SPXW200229P00217500"), series);
  assert.equal(symbols.makeSymbol(series), "SPXW200229P00217500");
  for (const bad of [
    "AAPL",
    "X190229C00001000",
    "X191301C00001000",
    "X190100C00001000",
    "X190830C00000000",
  ]) {
    assert.equal(symbols.parseSymbol(bad), null, bad);
  }
  assert.deepEqual([osi("5C"), "AAPL", `+1*${osi("5C")},-1*AAPL`].map(symbols.isOption), [
    true,
    false,
    false,
  ]);
  assert.deepEqual([500, 100_000, 217_500, 10_050, 1125].map(symbols.strikeText), [
    "0.5",
    "100",
    "217.5",
    "10.05",
    "1.125",
  ]);
});

test("a series shows its year only when the day alone would mislead", () => {
  const name = (today) => symbols.seriesName(osi("215C"), today);
  assert.deepEqual([undefined, "2019-08-30", "2018-08-31"].map(name), Array(3).fill("AAPL 30 Aug 215 C"));
  assert.deepEqual(["2018-08-30", "2019-08-31"].map(name), Array(2).fill("AAPL 30 Aug '19 215 C"));
});

test("the stored form sorts the options, puts the stock last and begins with a plus", () => {
  const stored = symbols.storedForm(legs("+1 AAPL, +2 200P, -1 215C"));
  assert.equal(stored.key, "+1*AAPL190830C00215000,-2*AAPL190830P00200000,-1*AAPL");
  assert.equal(stored.reversed, true);
  assert.deepEqual(symbols.keyToLegs(stored.key), stored.legs);
});

test("a written time is Eastern, today or on a recent date, across a change of the clocks", () => {
  const at = (text) => Date.parse(text) * 1000;
  const now = at("2026-11-02T14:30:00-05:00");
  const written = {
    "9:45": "2026-11-02T09:45:00-05:00",
    "2:05 pm": "2026-11-02T14:05:00-05:00",
    "12:05:30p": "2026-11-02T12:05:30-05:00",
    "10/30 15:59": "2026-10-30T15:59:00-04:00",
    "11/01 3:59 PM": "2026-11-01T15:59:00-05:00",
  };
  for (const [text, moment] of Object.entries(written))
    assert.equal(writtenMoment(text, now), at(moment), text);
  for (const text of ["24:00", "14:05 pm", "11/3 9:45", "2/30 9:45", "10/30", "soon"])
    assert.equal(writtenMoment(text, now), null, text);
  assert.equal(writtenTime(at(written["10/30 15:59"]), now), "10/30 15:59:00");
  assert.equal(writtenTime(at(written["9:45"]), now), "09:45:00");
});
