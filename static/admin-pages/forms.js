// Asks before a form with `data-confirm` is sent, and stops a file that is too big before it is uploaded.

document.addEventListener("submit", (event) => {
  const question = event.target.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
});

document.addEventListener("change", ({ target }) => {
  if (!target.dataset.maxBytes) return;
  const tooBig = target.files[0]?.size > Number(target.dataset.maxBytes);
  target.setCustomValidity(tooBig ? target.dataset.tooBig : "");
  target.reportValidity();
});

// For screen readers: the theme marks no main landmark, skips a level of headings, and gives all that
// scrolls one name.
const SCROLLING = {
  "#nav-sidebar-apps": "Menu",
  "#changelist-form": "Results",
  "#changelist-filter": "Filters",
};

addEventListener("load", () => {
  document.getElementById("main")?.setAttribute("role", "main");
  for (const [part, name] of Object.entries(SCROLLING)) {
    document.querySelector(`${part} .simplebar-content-wrapper`)?.setAttribute("aria-label", name);
  }
  for (const heading of document.querySelectorAll("#changelist-filter h3")) heading.ariaLevel = "2";
});
