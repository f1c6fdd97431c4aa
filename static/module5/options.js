// A live preview may bring new options for a select, as <template data-options-of="its id">.
// What is chosen in the select never changes: the preview may be older than the choice.
document.addEventListener("htmx:afterSwap", (event) => {
  for (const template of event.target.querySelectorAll("template[data-options-of]")) {
    const select = document.getElementById(template.dataset.optionsOf);
    const options = [...template.content.cloneNode(true).children];
    const chosen = select.value;
    if (!options.some((option) => option.value === chosen)) options.splice(1, 0, new Option(chosen, chosen));
    const listed = (some) => JSON.stringify([...some].map((option) => [option.value, option.text]));
    if (listed(options) === listed(select.options)) continue; // an open list stays open
    select.replaceChildren(...options);
    select.value = chosen;
  }
});

// It may also say whether a field applies, as <template data-use-of="its id" data-used>.
// A field that holds something, or that someone is in, is never hidden.
document.addEventListener("htmx:afterSwap", (event) => {
  for (const template of event.target.querySelectorAll("template[data-use-of]")) {
    const field = document.getElementById(template.dataset.useOf);
    const isNeeded = "used" in template.dataset || field.value !== "" || field === document.activeElement;
    field.toggleAttribute("data-unused", !isNeeded);
  }
});
