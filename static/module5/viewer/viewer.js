// The viewer's tools, keys and address.
//
// For other scripts: window.viewer.goTo(page, area), and the document's events viewer:sheet ({page, element}) when a
// page is put in, and viewer:page ({page}) when the current page changes.
import { follow, loadBookmarks } from "./bookmarks.js";
import { byId } from "./elements.js";
import { PIXELS_PER_POINT } from "./layout.js";
import { arrange, currentPage, goTo, layout, position, scroller } from "./pages.js";
import { step } from "./search.js";

const ZOOMS = [0.25, 0.5, 0.75, 1, 1.25, 1.5, 2, 3, 4, 6, 8];
const narrow = matchMedia("(max-width: 900px)");

// The address

// Takes [left, top, right, bottom], an object with those names, or the four with commas between.
function areaFrom(given) {
  const sides = given?.left === undefined ? given : [given.left, given.top, given.right, given.bottom];
  const area = String(sides).split(",").map(Number);
  return area.length === 4 && area.every(Number.isFinite) ? area : null;
}

function addressOf(page, area) {
  const query = new URLSearchParams(location.search);
  query.set("page", page);
  if (area) query.set("at", area.join(","));
  else query.delete("at");
  return `?${query}`.replaceAll("%2C", ",") + location.hash;
}

function keepAddress() {
  const isSamePage = new URLSearchParams(location.search).get("page") === String(currentPage);
  const state = { position: position(), zoom: layout.zoom };
  if (isSamePage && JSON.stringify(state) === JSON.stringify(history.state)) return;
  history.replaceState(state, "", isSamePage ? location.href : addressOf(currentPage));
}

function goToAddress() {
  const query = new URLSearchParams(location.search);
  const held = history.state?.position;
  goTo(Number(query.get("page")), { area: areaFrom(query.get("at")), isMarked: true });
  if (held && Math.abs(held.depth) > 0.002) goTo(held.page, { depth: held.depth });
}

// Back returns from a leap, but does not retrace the scrolling.
function leap(page, to = {}) {
  keepAddress();
  goTo(page, { ...to, isMarked: true });
  history.pushState(null, "", addressOf(currentPage, to.area));
}

// Zoom and panels

function setZoom(zoom) {
  layout.zoom = Number(zoom) || zoom;
  byId("zoom").value = zoom;
  arrange();
}

function zoomBy(direction) {
  const now = layout.scale(currentPage) / PIXELS_PER_POINT;
  const next = direction > 0 ? ZOOMS.find((zoom) => zoom > now * 1.01) : ZOOMS.findLast((zoom) => zoom < now * 0.99);
  if (next) setZoom(next);
}

function showPanel(name, isShown = byId(name).hidden) {
  byId(name).hidden = !isShown;
  byId(`show-${name}`).setAttribute("aria-expanded", isShown);
}

// Keys

function enter(name) {
  byId(name).focus();
  byId(name).select();
}

const turn = (pages) => goTo(currentPage + pages);
const KEYS = {
  arrowright: () => turn(1),
  arrowleft: () => turn(-1),
  j: () => turn(1),
  k: () => turn(-1),
  home: () => leap(1),
  end: () => leap(layout.count),
  g: () => enter("page"),
  "/": () => enter("words"),
  n: () => step(1),
  p: () => step(-1),
  "+": () => zoomBy(1),
  "=": () => zoomBy(1),
  "-": () => zoomBy(-1),
  w: () => setZoom("width"),
  f: () => setZoom("page"),
  b: () => showPanel("bookmarks"),
  "?": () => byId("keys").showModal(),
};

function actionFor(event) {
  const key = event.key?.toLowerCase();
  if (event.defaultPrevented || event.altKey || event.target.closest("dialog")) return null;
  if (event.ctrlKey || event.metaKey) return key === "f" ? KEYS["/"] : null; // the browser's would miss most pages
  if (key === "escape" && event.target.closest(".viewer-tools")) return () => scroller.focus();
  if (event.target.closest("input, textarea, select, [contenteditable]")) return null;
  const scrollsSideways = key?.startsWith("arrow") && scroller.scrollWidth > scroller.clientWidth;
  const selects = event.shiftKey && key.length > 1;
  return scrollsSideways || selects ? null : KEYS[key];
}

document.addEventListener("keydown", (event) => {
  const action = actionFor(event);
  if (!action) return;
  event.preventDefault();
  action();
});

document.addEventListener("click", (event) => {
  const lead = event.target.closest("a")?.lead;
  if (!lead || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  if (narrow.matches) showPanel("bookmarks", false);
  const isByKeyInPanel = event.detail === 0 && !scroller.contains(event.target);
  leap(lead.page, { point: lead });
  if (!isByKeyInPanel) scroller.focus();
});

byId("go").addEventListener("submit", (event) => {
  event.preventDefault();
  leap(Number(byId("page").value.replace(/\D/g, "")) || currentPage);
  byId("page").value = currentPage;
  scroller.focus();
});
byId("zoom").append(...ZOOMS.map((zoom) => new Option(`${zoom * 100}%`, zoom)));
byId("zoom").addEventListener("change", (event) => setZoom(event.target.value));
byId("larger").addEventListener("click", () => zoomBy(1));
byId("smaller").addEventListener("click", () => zoomBy(-1));
byId("show-keys").addEventListener("click", KEYS["?"]);
for (const panel of ["bookmarks", "side"]) {
  byId(`show-${panel}`).addEventListener("click", () => showPanel(panel));
  showPanel(panel, !narrow.matches);
  // In a narrow window an open panel lies over the page.
  narrow.addEventListener("change", () => showPanel(panel, !narrow.matches));
}
document.addEventListener("viewer:page", (event) => { byId("page").value = event.detail.page; });
document.addEventListener("viewer:rest", () => {
  keepAddress();
  follow();
});
window.addEventListener("popstate", goToAddress);

window.viewer = {
  goTo: (page, area) => leap(Number(page), { area: areaFrom(area) }),
  showSide: (isShown = true) => showPanel("side", isShown),
  get page() { return currentPage; },
};

// Once every other script is listening.
document.addEventListener("DOMContentLoaded", () => {
  setZoom(history.state?.zoom ?? "auto");
  goToAddress();
  new ResizeObserver(arrange).observe(scroller);
  scroller.focus();
  loadBookmarks();
});
