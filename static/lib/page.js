// The theme and the Print button. A classic script in the head, so that the page is never painted in the wrong theme.
document.documentElement.dataset.theme = localStorage.getItem("theme") ?? "dark";

document.addEventListener("click", (event) => {
  if (event.target.closest?.("[data-print]")) window.print();
  if (!event.target.closest?.("[data-switch-theme]")) return;
  const root = document.documentElement;
  root.dataset.theme = root.dataset.theme === "dark" ? "light" : "dark";
  localStorage.setItem("theme", root.dataset.theme);
});
