// Keeps the parts of a page that are marked `data-live` up to date, and leaves its forms alone.

const EVERY_MS = 2000;

const partsOf = (page) =>
  new Map([...page.querySelectorAll("[data-live]")].map((part) => [part.dataset.live, part]));

async function refresh() {
  const text = await fetch(location.href, { redirect: "error", signal: AbortSignal.timeout(5 * EVERY_MS) })
    .then((response) => (response.ok ? response.text() : null))
    .catch(() => null);
  document.getElementById("stale").hidden = text !== null;
  const fresh = partsOf(new DOMParser().parseFromString(text ?? "", "text/html"));
  for (const [name, part] of partsOf(document)) {
    if (fresh.has(name) && !part.isEqualNode(fresh.get(name))) part.replaceWith(fresh.get(name));
  }
}

for (;;) {
  await new Promise((resolve) => setTimeout(resolve, EVERY_MS));
  if (!document.hidden) await refresh();
}
