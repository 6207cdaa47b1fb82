/** What to ask before sending a clearing number that would make a break. */

/** `known` are the numbers that the floor's firms had when the page was loaded. */
export function clearingDoubts(numbers, known) {
  return [...new Set(numbers)]
    .filter((number) => number && !known.includes(number))
    .map((number) => `No firm here has the clearing number ${number}. A fill under it is a break.`);
}
