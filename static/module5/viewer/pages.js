// The scrolling run of pages. Only those in view, and their neighbours, are in the document.
import { byId } from "./elements.js";
import { Layout } from "./layout.js";
import { setup } from "./requests.js";
import { Sheet } from "./sheet.js";

// Browsers cap an element's height. A longer run keeps a track of this height, and `shift` holds the difference.
const TALLEST_TRACK = 8_000_000;
const TRUE_ENDS = 100_000; // this much at either end of such a track is to scale
const REST_MS = 90; // pages that fly past are not asked for
const clamp = (value, least, most) => Math.max(Math.min(value, most), least);
const announce = (name, detail) => document.dispatchEvent(new CustomEvent(`viewer:${name}`, { detail }));

export const scroller = byId("pages");
export const layout = new Layout(setup.pages, { width: setup.width, height: setup.height });
export let currentPage = 0;
const track = byId("track");
const sheets = new Map();
const markers = []; // functions that give a page's marks
let shift = 0;
let lastScrollTop = 0;
let goal = null; // where the reader asked to be. It is held while pages' sizes come in, until they scroll
let place = null; // the area that the address names
let resting;

const top = () => scroller.scrollTop + shift;
const excess = () => Math.max(layout.height - TALLEST_TRACK, 0);
const shiftAt = (y, length) => Math.round(excess() * clamp((y - TRUE_ENDS) / (length - 2 * TRUE_ENDS), 0, 1));

function scrollTo(y) {
  shift = shiftAt(y, layout.height);
  scroller.scrollTop = y - shift;
  lastScrollTop = scroller.scrollTop;
}

// `to` may hold an `area` to bring into view, or a `point` of the PDF, or a `depth`, to put at the top.
export function goTo(page, to = {}) {
  goal = { ...to, page: clamp(Math.trunc(page) || 1, 1, layout.count) };
  if (to.isMarked) place = to.area ? goal : null;
  reachGoal();
  show();
  remark();
  load();
}

function reachGoal() {
  const { page, area, point, depth } = goal;
  const box = layout.box(page);
  if (!area) {
    const sheet = sheets.get(page);
    const share = depth ?? (point && sheet?.content ? sheet.depthOf(point) : 0);
    return scrollTo(layout.head(page) + share * box.height);
  }
  const [left, upper, right, lower] = area;
  const isSeenFromHead = lower * box.height < scroller.clientHeight * 0.85;
  scrollTo(isSeenFromHead ? layout.head(page) : box.top + upper * box.height - scroller.clientHeight / 3);
  scroller.scrollLeft = box.left + ((left + right) / 2) * box.width - scroller.clientWidth / 2;
}

export function position() {
  const page = layout.pageAt(top());
  return { page, depth: (top() - layout.head(page)) / layout.box(page).height };
}

export function arrange() {
  const held = layout.room && position();
  const middle = (scroller.scrollLeft + scroller.clientWidth / 2) / (layout.width ?? scroller.clientWidth);
  layout.arrange({ width: scroller.clientWidth, height: scroller.clientHeight });
  Object.assign(track.style, { height: `${layout.height - excess()}px`, width: `${layout.width}px` });
  if (!held) return;
  scroller.scrollLeft = middle * layout.width - scroller.clientWidth / 2;
  if (goal) reachGoal();
  else scrollTo(layout.head(held.page) + held.depth * layout.box(held.page).height);
  show();
}

function show() {
  const height = scroller.clientHeight;
  const [first, last] = [layout.pageAt(top() - height / 2), layout.pageAt(top() + height * 1.5)];
  for (const [page, sheet] of sheets) {
    if ((page >= first && page <= last) || (isSelected(sheet) && Math.abs(page - first) < 10)) continue;
    sheet.element.remove();
    sheets.delete(page);
  }
  const added = [];
  for (let page = first; page <= last; page++) if (!sheets.has(page)) added.push(add(page));
  sheets.forEach(setInPlace);
  for (const { page, element } of added) announce("sheet", { page, element });
  const page = goal?.page ?? pageBeingRead();
  if (page !== currentPage) {
    currentPage = page;
    announce("page", { page });
  }
  clearTimeout(resting);
  resting = setTimeout(rest, REST_MS);
}

const isSelected = (sheet) => !getSelection().isCollapsed && getSelection().containsNode(sheet.element, true);

function pageBeingRead() {
  if (top() > 0 && top() + scroller.clientHeight >= layout.height - 1) return layout.count;
  const atTop = layout.box(layout.pageAt(top()));
  return layout.pageAt(top() + Math.min(scroller.clientHeight, atTop.height) / 3);
}

function add(page) {
  const sheet = new Sheet(page, () => Math.abs(page - currentPage), onRead);
  const following = [...track.children].find((element) => Number(element.dataset.page) > page);
  track.insertBefore(sheet.element, following ?? null); // in order, for selecting and for the Tab key
  sheets.set(page, sheet);
  mark(sheet);
  return sheet;
}

function setInPlace({ page, element }) {
  const box = layout.box(page);
  box.top -= shift;
  for (const [side, pixels] of Object.entries(box)) element.style[side] = `${pixels}px`;
  element.style.setProperty("--scale", box.width / layout.size(page).width);
}

function onRead(sheet) {
  if (layout.learn(sheet.page, sheet.content) || goal?.page === sheet.page) arrange();
  draw(sheet);
}

function rest() {
  if (Math.abs(shift - shiftAt(top(), layout.height)) > 2) {
    scrollTo(top());
    sheets.forEach(setInPlace);
  }
  load();
  announce("rest", { page: currentPage });
}

function load() {
  for (const sheet of sheets.values()) {
    sheet.read();
    draw(sheet);
  }
}

function draw(sheet) {
  const box = layout.box(sheet.page);
  const { clientWidth: width, clientHeight: height } = scroller;
  const [x, y] = [scroller.scrollLeft - box.left, top() - box.top];
  const seen = [x / box.width, (y - height) / box.height, (x + width) / box.width, (y + 2 * height) / box.height];
  sheet.draw(box.width, seen);
}

function mark(sheet) {
  sheet.mark(markers.flatMap((marksOf) => marksOf(sheet.page)));
}

export const remark = () => sheets.forEach(mark);
export const addMarker = (marksOf) => markers.push(marksOf);
addMarker((page) => (place?.page === page ? [{ box: place.area, kind: "place" }] : []));

scroller.addEventListener("scroll", () => {
  const moved = Math.abs(scroller.scrollTop - lastScrollTop);
  if (moved >= 1) goal = null;
  const isLeap = moved > 3 * scroller.clientHeight; // as by the scroll bar's handle
  if (isLeap) shift = shiftAt(scroller.scrollTop, TALLEST_TRACK);
  lastScrollTop = scroller.scrollTop;
  show();
});
