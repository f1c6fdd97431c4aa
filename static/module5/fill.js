// A button that puts its value into a field, to save typing it.
for (const button of document.querySelectorAll("[data-fills]")) {
  button.addEventListener("click", () => {
    const field = document.getElementById(button.dataset.fills);
    field.value = button.value;
    field.focus();
  });
}
