// N and P lead to the next and the previous change.
document.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey || event.target.closest("input, select, textarea")) return;
  const links = [...document.querySelectorAll("a[aria-keyshortcuts]")];
  links.find((link) => link.getAttribute("aria-keyshortcuts") === event.key.toLowerCase())?.click();
});
