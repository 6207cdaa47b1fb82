/** Times are microseconds since 1970 inside, and Eastern on screen. */

export const SECOND = 1_000_000;
const DAY_SECONDS = 86_400;

const EASTERN = new Intl.DateTimeFormat("en-GB", { timeZone: "America/New_York", timeStyle: "medium" });
const EASTERN_DAY = new Intl.DateTimeFormat("en-US", {
  timeZone: "America/New_York",
  month: "numeric",
  day: "numeric",
});
const TIME_OF_DAY = /^([01]?\d|2[0-3]):?([0-5]\d)(?::?([0-5]\d))? ?(?:([ap])m?)?$/i;
const DATED = /^0?(\d\d?)\/0?(\d\d?) +(.*)/;
const MOST_DAYS_BACK = 31;

/** "10:55:03" */
export function clockTime(microseconds) {
  return EASTERN.format(microseconds / 1000);
}

/** "10:55:03", or "12/18 10:55:03" if it was not on the day of `now`. */
export function writtenTime(microseconds, now) {
  const day = dayOf(microseconds);
  return `${day === dayOf(now) ? "" : `${day} `}${clockTime(microseconds)}`;
}

/**
 * The moment that is written as "9:45", "09:45:10" or "2:05 pm" on the Eastern day of `now`, or as "12/18 15:59"
 * in the month before it.
 * @returns {number | null} null if the text is not such a time
 */
export function writtenMoment(text, now) {
  const [, month, day, time] = DATED.exec(text.trim()) ?? [];
  if (!month) return sameDayAt(text, now);
  const noon = sameDayAt("12:00", now);
  const noons = Array.from({ length: MOST_DAYS_BACK + 1 }, (_, back) => noon - back * DAY_SECONDS * SECOND);
  const then = noons.find((each) => dayOf(each) === `${month}/${day}`);
  return then ? sameDayAt(time, then) : null;
}

function dayOf(microseconds) {
  return EASTERN_DAY.format(microseconds / 1000);
}

function sameDayAt(text, now) {
  const wanted = secondsOfDay(text);
  if (wanted === null) return null;
  const guess = now - (now % SECOND) + (wanted - secondsOfDay(clockTime(now))) * SECOND;
  // Off by an hour if the clocks changed in between.
  const off = (wanted - secondsOfDay(clockTime(guess)) + 1.5 * DAY_SECONDS) % DAY_SECONDS;
  return guess + (off - DAY_SECONDS / 2) * SECOND;
}

function secondsOfDay(text) {
  const [, hours, minutes, seconds = 0, half] = TIME_OF_DAY.exec(text.trim()) ?? [];
  if (!hours || (half && hours > 12)) return null;
  const hour = half ? (hours % 12) + (/p/i.test(half) ? 12 : 0) : hours;
  return hour * 3600 + minutes * 60 + Number(seconds);
}
