// The viewer's comments: markers on the pages, and choosing the place for a new one.
// An area is [left, top, right, bottom], in shares of the page.
(() => {
  const byId = (id) => document.getElementById(id);
  const form = byId("new-comment");
  const list = byId("comment-list");
  const markButton = byId("mark-place");
  const wordsButton = byId("comment-on-words");
  const CLICK = 0.006; // how far around a click its area reaches
  const query = new URLSearchParams(location.search);
  let currentPage = Number(query.get("page")) || 1;
  let wanted = query.get("thread"); // until the list has loaded
  let draft = null; // the place of the comment that is being written
  let drag = null;
  let typedReplies = [];

  const threads = () => [...list.querySelectorAll("article")];
  const areaOf = (thread) => (thread.dataset.area ? thread.dataset.area.split(",").map(Number) : null);
  const within = (share) => Math.min(Math.max(share, 0), 1);
  const isMarking = () => markButton.getAttribute("aria-pressed") === "true";

  function pointIn(sheet, x, y) {
    const box = sheet.getBoundingClientRect();
    return [within((x - box.left) / box.width), within((y - box.top) / box.height)];
  }

  function addMarker(sheet, area, states) {
    const marker = sheet.appendChild(document.createElement("div"));
    const [left, top, right, bottom] = area.map((share) => share * 100);
    marker.classList.add("comment-marker", ...states);
    Object.assign(marker.style, { left: `${left}%`, top: `${top}%`, width: `${right - left}%`, height: `${bottom - top}%` });
  }

  // Numbers stand in the margin, where they hide no value. Those at one height flow downwards.
  function addNumber(margin, thread, gap, states) {
    const room = margin.appendChild(document.createElement("div"));
    room.style.height = `calc(${gap * 100}% - 24px)`; // less the number above
    const button = margin.appendChild(document.createElement("button"));
    button.classList.add(...states);
    button.textContent = thread.dataset.number;
    button.setAttribute("aria-label", `Show comment ${thread.dataset.number}`);
    button.addEventListener("click", () => choose(thread));
  }

  function drawMarkers(sheet) {
    sheet.querySelectorAll(".comment-marker, .comment-margin").forEach((drawn) => drawn.remove());
    const margin = sheet.appendChild(document.createElement("div"));
    margin.className = "comment-margin";
    const topOf = (thread) => areaOf(thread)?.[1] ?? 0;
    const onPage = threads().filter((thread) => thread.dataset.onPage === sheet.dataset.page);
    let above = 0;
    for (const thread of onPage.sort((one, other) => topOf(one) - topOf(other))) {
      const states = ["resolved", "chosen"].filter((state) => thread.classList.contains(state));
      if (areaOf(thread)) addMarker(sheet, areaOf(thread), states);
      addNumber(margin, thread, topOf(thread) - above, states);
      above = topOf(thread);
    }
    if (draft?.area && draft.page === Number(sheet.dataset.page)) addMarker(sheet, draft.area, ["draft"]);
  }

  const drawAll = () => document.querySelectorAll(".sheet[data-page]").forEach(drawMarkers);

  function showPanel(isShown) {
    const toggle = byId("viewer-show-side");
    if (toggle.getAttribute("aria-expanded") !== String(isShown)) toggle.click();
  }

  function choose(thread) {
    if (thread) showPanel(true);
    threads().forEach((other) => other.classList.toggle("chosen", other === thread));
    drawAll();
    thread?.focus();
  }

  function setMarking(isOn) {
    markButton.setAttribute("aria-pressed", isOn);
    document.body.classList.toggle("marking-place", isOn);
    byId("marking-help").hidden = !isOn;
    byId("comment-help").hidden = isOn;
    drag = null;
    const coversThePage = getComputedStyle(byId("viewer-side")).position === "absolute";
    if (isOn && coversThePage) showPanel(false);
  }

  function compose(place) {
    draft = place;
    setMarking(false);
    form.elements.page.value = place.page;
    form.elements.area.value = place.area ? place.area.map((share) => share.toFixed(4)).join(",") : "";
    form.querySelector("label span").textContent = place.page;
    form.hidden = false;
    showPanel(true);
    drawAll();
    form.elements.text.focus();
  }

  // The selected words, as far as they stand on the page where the selection begins.
  function selectedPlace() {
    const selection = getSelection();
    if (selection.isCollapsed) return null;
    const range = selection.getRangeAt(0);
    const start = range.startContainer;
    const sheet = (start.closest ? start : start.parentElement)?.closest(".sheet[data-page]");
    if (!sheet) return null;
    const page = sheet.getBoundingClientRect();
    const isWords = (box) => box.width > 0 && box.height < page.height / 4 && box.top >= page.top && box.bottom <= page.bottom;
    const boxes = [...range.getClientRects()].filter(isWords);
    if (!boxes.length) return null;
    const [left, top] = ["left", "top"].map((side) => Math.min(...boxes.map((box) => box[side])));
    const [right, bottom] = ["right", "bottom"].map((side) => Math.max(...boxes.map((box) => box[side])));
    const area = [...pointIn(sheet, left, top), ...pointIn(sheet, right, bottom)];
    return { page: Number(sheet.dataset.page), area, left, bottom };
  }

  function offerComment() {
    const place = selectedPlace();
    wordsButton.hidden = !place;
    if (!place) return;
    wordsButton.style.left = `${Math.max(0, Math.min(place.left, innerWidth - wordsButton.offsetWidth))}px`;
    wordsButton.style.top = `${Math.min(place.bottom + 8, innerHeight - wordsButton.offsetHeight)}px`;
  }

  function draggedPlace(event) {
    const [x, y] = pointIn(drag.sheet, event.clientX, event.clientY);
    const area = [Math.min(x, drag.x), Math.min(y, drag.y), Math.max(x, drag.x), Math.max(y, drag.y)];
    const isClick = Math.abs(x - drag.x) < CLICK && Math.abs(y - drag.y) < CLICK;
    const aroundClick = [x - CLICK, y - CLICK, x + CLICK, y + CLICK].map(within);
    return { page: Number(drag.sheet.dataset.page), area: isClick ? aroundClick : area };
  }

  document.addEventListener("viewer:sheet", (event) => drawMarkers(event.detail.element));
  document.addEventListener("viewer:page", (event) => (currentPage = event.detail.page));
  byId("comment-on-page").addEventListener("click", () => compose({ page: currentPage, area: null }));
  markButton.addEventListener("click", () => setMarking(!isMarking()));

  document.body.append(wordsButton); // out of the panel, which may scroll or be folded away
  document.addEventListener("selectionchange", () => wordsButton.hidden || offerComment());
  document.addEventListener("scroll", () => wordsButton.hidden || offerComment(), true);
  for (const ending of ["pointerup", "touchend", "keyup"]) document.addEventListener(ending, offerComment);
  wordsButton.addEventListener("mousedown", (event) => event.preventDefault()); // or the selection would be lost
  wordsButton.addEventListener("click", () => {
    const place = selectedPlace();
    getSelection().removeAllRanges();
    if (place) compose(place);
  });

  document.addEventListener("pointerdown", (event) => {
    const sheet = isMarking() && event.target.closest(".sheet[data-page]");
    if (!sheet) return;
    event.preventDefault();
    const [x, y] = pointIn(sheet, event.clientX, event.clientY);
    drag = { sheet, x, y };
  });
  document.addEventListener("pointermove", (event) => {
    if (!drag) return;
    draft = draggedPlace(event);
    drawMarkers(drag.sheet);
  });
  document.addEventListener("pointerup", (event) => drag && compose(draggedPlace(event)));
  document.addEventListener("keydown", (event) => {
    if (event.key !== "Escape") return;
    setMarking(false);
    if (!form.elements.text.value) form.reset();
  });

  form.addEventListener("reset", () => {
    if (form.contains(document.activeElement)) byId("comment-on-page").focus();
    draft = null;
    form.hidden = true;
    drawAll();
  });

  list.addEventListener("click", (event) => {
    const thread = event.target.closest(".thread-place")?.closest("article");
    if (!thread) return;
    event.preventDefault();
    const area = areaOf(thread);
    window.viewer.goTo(Number(thread.dataset.onPage), area ?? undefined);
    choose(thread);
  });

  // The whole list is swapped, so replies that are half written are put back.
  list.addEventListener("htmx:beforeSwap", () => {
    typedReplies = [...list.querySelectorAll("textarea")].filter((field) => field.value);
  });
  list.addEventListener("htmx:afterSettle", (event) => {
    const touched = list.querySelector("[data-touched]");
    for (const field of typedReplies) {
      const again = byId(field.id);
      if (again && !touched?.contains(again)) again.value = field.value;
    }
    if (touched && event.detail.requestConfig.elt === form) form.reset();
    choose(touched ?? byId(`thread-${wanted}`));
    wanted = null;
    list.querySelector("[role=alert]")?.focus();
  });
})();
