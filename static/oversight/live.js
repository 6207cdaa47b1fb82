// Polled parts (`data-live`), the dialogs and the forms of the supervisor's pages.

const dialog = document.querySelector("#dialog");
const stale = document.querySelector("#stale");
let pressing = false;
let shown = null;

addEventListener("pointerdown", () => (pressing = true));
for (const type of ["pointerup", "pointercancel"]) addEventListener(type, () => (pressing = false));

// Replacing a part would swallow a click that is under way, or drop what is being selected.
function inUse(part) {
  const selection = getSelection();
  return pressing || (!selection.isCollapsed && part.contains(selection.anchorNode));
}

function sentToSignIn({ xhr, pathInfo }) {
  return new URL(xhr.responseURL).pathname !== new URL(pathInfo.requestPath, location.href).pathname;
}

addEventListener("htmx:beforeSwap", ({ detail }) => {
  if (detail.isError) return;
  if (sentToSignIn(detail)) {
    detail.shouldSwap = false;
    location.reload();
  } else if (detail.target.matches("[data-live]")) {
    detail.shouldSwap = detail.serverResponse !== shown && !inUse(detail.target);
    if (detail.shouldSwap) shown = detail.serverResponse;
  }
});

addEventListener("htmx:afterRequest", ({ detail }) => {
  if (detail.elt.matches("[data-live]")) stale.hidden = Boolean(detail.successful);
  else if (!detail.successful) dialog.querySelector("[data-unsent]")?.removeAttribute("hidden");
});

dialog.addEventListener("htmx:afterSwap", () => {
  if (!dialog.open) dialog.showModal();
  const fields = ["[aria-invalid]", "input:not([type=hidden]), select", "[data-close]"];
  fields
    .map((selector) => dialog.querySelector(selector))
    .find(Boolean)
    .focus();
});

// A page comes back scrolled to its top, and the form that was refused may be far below.
const refused = document.querySelector("form:has([role=alert])");
refused?.scrollIntoView({ block: "nearest" });
refused?.querySelector("[aria-invalid]")?.focus();

dialog.addEventListener("click", ({ target }) => {
  if (target.closest("[data-close]")) dialog.close();
});

addEventListener("submit", (event) => {
  const question = event.submitter?.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
});
