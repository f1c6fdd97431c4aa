// A variable that is picked with the pointer shows its values at once. Arrow keys only move through the list.
{
  const variable = document.getElementById("variable");
  let isByPointer = false;
  variable?.addEventListener("pointerdown", () => { isByPointer = true; });
  variable?.addEventListener("keydown", () => { isByPointer = false; });
  variable?.addEventListener("change", () => {
    if (variable.form.elements.find) variable.form.elements.find.value = ""; // it was for another variable
    if (isByPointer) variable.form.requestSubmit();
  });
}
