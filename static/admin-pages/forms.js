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

// The theme marks no main landmark, by which a screen reader skips the menu.
addEventListener("DOMContentLoaded", () => document.getElementById("main")?.setAttribute("role", "main"));
