/** Keeps a page's list of classes the same as the socket's, with no reload. */

/**
 * @param {import("./connection.js").Connection} connection
 * @param {string} url gives the page's facts afresh
 * @param {() => string[]} shown the classes that the page has
 * @param {(facts: object) => void} adopt
 */
export function keepClasses(connection, url, shown, adopt) {
  let [matched, asking] = [null, false];
  connection.addEventListener("heartbeat", async () => {
    const { classes } = connection.hello;
    if (asking || classes === matched) return;
    const known = new Set(shown());
    if (known.size !== classes.length || !classes.every((name) => known.has(name))) {
      asking = true;
      const facts = await fetch(url)
        .then((response) => (response.ok ? response.json() : null))
        .catch(() => null);
      asking = false;
      if (!facts) return;
      adopt(facts);
    }
    matched = classes;
  });
}
