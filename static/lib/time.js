/** Times are microseconds since 1970 inside, and Eastern on screen. */

export const SECOND = 1_000_000;
const DAY_SECONDS = 86_400;

const EASTERN = new Intl.DateTimeFormat("en-GB", { timeZone: "America/New_York", timeStyle: "medium" });
const TIME_OF_DAY = /^([01]?\d|2[0-3]):?([0-5]\d)(?::?([0-5]\d))?$/;

/** "10:55:03" */
export function clockTime(microseconds) {
  return EASTERN.format(microseconds / 1000);
}

/**
 * The moment on the Eastern day of `now` at which the clock reads `text`, as "9:45" or "09:45:10".
 * @returns {number | null} null if the text is not a time
 */
export function todayAt(text, now) {
  const wanted = secondsOfDay(text);
  if (wanted === null) return null;
  const guess = now - (now % SECOND) + (wanted - secondsOfDay(clockTime(now))) * SECOND;
  // Off by an hour if the clocks changed in between.
  const off = (wanted - secondsOfDay(clockTime(guess)) + 1.5 * DAY_SECONDS) % DAY_SECONDS;
  return guess + (off - DAY_SECONDS / 2) * SECOND;
}

function secondsOfDay(text) {
  const found = TIME_OF_DAY.exec(text.trim());
  return found && found[1] * 3600 + found[2] * 60 + Number(found[3] ?? 0);
}
