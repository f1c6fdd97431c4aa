// The FDF's table: correcting a value where it stands, and moving between values by keyboard.
{
  const table = document.getElementById("investigators");
  const editor = document.getElementById("cell-editor");
  const NOT_REACHED = "Module5 did not confirm this. Check your connection, or load the page again to see what is saved.";
  const ARROWS = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -1, ArrowDown: 1 };
  const part = (id) => document.getElementById(id);
  let edited = null; // the place of the value that the editor is open on
  let saving = Promise.resolve(); // steps are sent one after another, each with the state that the last one left

  // A place outlasts the drawing of its site anew; an element does not.
  function placeOf(button) {
    const cell = button.closest("td, th");
    return {
      id: button.closest("tbody").id,
      person: cell.dataset.person ?? "",
      field: button.dataset.field ?? "",
      kind: cell.className,
      step: button.dataset.step,
    };
  }

  function buttonAt(place) {
    const site = part(place.id);
    if (place.step === "add") return site.querySelector("[data-step=add]");
    const values = [...site.querySelectorAll("button.value")];
    const ofPerson = values.filter((value) => placeOf(value).person === place.person);
    return ofPerson.find((value) => value.dataset.field === place.field)
      ?? ofPerson.find((value) => placeOf(value).kind === place.kind)
      ?? ofPerson[0]
      ?? site.querySelector("button");
  }

  function helpFor(button) {
    const { was, cell, step } = button.dataset;
    if (step === "add") return "Save the last name, then fill in the rest of the row.";
    const where = cell ? ` in cell ${cell}` : "";
    if (was !== undefined) return `The FDF has ${was ? `“${was}”` : "a blank"}${where}.`;
    return cell ? `Cell ${cell} of the FDF.` : "";
  }

  function open(button, place = placeOf(button)) {
    const { name, person } = button.closest("td, th").dataset;
    const isValue = button.matches(".value");
    const whose = [`site ${button.closest("tbody").dataset.site}`, isValue && name].filter(Boolean).join(", ");
    const label = isValue ? button.title : place.step === "add" ? "Last name of the person to add" : "Correction";
    const isAdded = person?.startsWith("Added person");
    edited = place;
    part("cell-label").textContent = `${label}, ${whose}`;
    part("cell-help").textContent = isAdded ? "" : helpFor(button);
    editor.querySelector("[value=put-back]").hidden = isAdded || button.dataset.was === undefined;
    editor.querySelector("[value=remove]").hidden = !(isValue && person && button.closest(".name, .role"));
    editor.text.value = button.dataset.text ?? "";
    editor.text.setAttribute("list", place.field === "Role" ? "roles" : "");
    refuse("");
    editor.hidden = false;
    position();
    editor.scrollIntoView({ block: "nearest" });
    editor.text.focus();
    editor.text.select();
  }

  function position() {
    if (!edited) return;
    const box = buttonAt(edited).getBoundingClientRect();
    const left = Math.min(box.left - 14, document.documentElement.clientWidth - editor.offsetWidth - 8);
    editor.style.left = `${Math.max(left, 8) + scrollX}px`;
    editor.style.top = `${box.bottom + 3 + scrollY}px`;
  }

  function close() {
    const place = edited;
    edited = null;
    editor.hidden = true;
    buttonAt(place).focus();
  }

  function refuse(words) {
    part("cell-refusal").textContent = words;
    editor.text.setAttribute("aria-invalid", String(Boolean(words)));
  }

  function redraw(html) {
    const focused = table.contains(document.activeElement) && placeOf(document.activeElement);
    for (const fresh of new DOMParser().parseFromString(html, "text/html").querySelectorAll("body > [id], tbody[id]")) {
      const stale = part(fresh.id);
      if (fresh.matches("details")) fresh.open = stale.open;
      if (fresh.matches("tbody")) fresh.classList.add("touched"); // the filter leaves a site that was just mended
      stale.replaceWith(fresh);
    }
    if (focused && document.activeElement === document.body) buttonAt(focused).focus();
    position();
  }

  // Resolves to why it was refused, or to a blank.
  async function send(place, step, text) {
    const { site, study, state } = part(place.id).dataset;
    const token = editor.csrfmiddlewaretoken.value;
    const body = new URLSearchParams({ csrfmiddlewaretoken: token, study, state, step, text, person: place.person, field: place.field });
    try {
      const response = await fetch(`${editor.dataset.address}?site=${encodeURIComponent(site)}`, { method: "POST", body });
      const answer = await response.json();
      if (answer.parts) redraw(answer.parts);
      return answer.refusal;
    } catch {
      return NOT_REACHED;
    }
  }

  function take(place, step, text) {
    const busy = [part(place.id), ...(edited === place ? [editor] : [])];
    busy.forEach((element) => element.setAttribute("aria-busy", "true"));
    saving = saving.then(async () => {
      const refusal = await send(place, step, text ?? "");
      busy.forEach((element) => element.removeAttribute("aria-busy"));
      if (refusal) showRefusal(place, refusal, text);
      else if (edited === place) close();
    });
  }

  function showRefusal(place, refusal, text) {
    if (text === undefined) { // a step of one click has no field to stand at
      const notice = Object.assign(document.createElement("div"), { className: "problem error", role: "alert", textContent: refusal });
      buttonAt(place).closest("td, th").append(notice);
      return;
    }
    open(buttonAt(place), place);
    editor.text.value = text;
    refuse(refusal);
  }

  function neighbour(button, key) {
    const isSideways = key === "ArrowLeft" || key === "ArrowRight";
    const values = [...table.querySelectorAll("button.value")];
    const line = isSideways ? values : values.filter((value) => value.dataset.field === button.dataset.field);
    return line.filter((value) => value.offsetParent).find((_, index, shown) => shown[index - ARROWS[key]] === button);
  }

  if (editor) {
    document.body.append(editor); // so that it is placed on the page, and no scrolling card cuts it off
    table.addEventListener("click", (event) => {
      const button = event.target.closest("button");
      if (!button || button.form) return;
      const place = placeOf(button);
      if (!place.step || place.step === "add") open(button);
      else if (event.detail < 2) take(place, place.step); // a double click is one step
    });
    table.addEventListener("keydown", (event) => {
      if (!(event.key in ARROWS) || !event.target.matches(".value") || event.altKey) return;
      event.preventDefault();
      neighbour(event.target, event.key)?.focus();
    });
    editor.addEventListener("submit", (event) => {
      event.preventDefault();
      if (editor.hasAttribute("aria-busy")) return;
      const step = event.submitter?.value ?? "type";
      take(edited, edited.step === "add" ? "add" : step, editor.text.value);
    });
    editor.addEventListener("reset", close);
    editor.addEventListener("keydown", (event) => event.key === "Escape" && close());
    part("fdf-sites").addEventListener("scroll", position);
    window.addEventListener("resize", position);
  }

  part("only-problems")?.addEventListener("change", (event) => {
    if (edited) close();
    table.querySelectorAll(".touched").forEach((site) => site.classList.remove("touched"));
    part("fdf-sites").classList.toggle("only-problems", event.target.checked);
  });

  // A link to a folded part opens it.
  const unfold = (hash) => {
    const target = part(hash.slice(1));
    if (target?.matches("details")) target.open = true;
  };
  document.addEventListener("click", (event) => unfold(event.target.closest("a[href^='#']")?.hash ?? ""));
  unfold(location.hash);
}
