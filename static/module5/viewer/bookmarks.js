// The bookmarks. A branch gets its elements when it is first opened.
import { byId, linkTo, make } from "./elements.js";
import { currentPage } from "./pages.js";
import { ask } from "./requests.js";

const MOST_MATCHES = 200;
const [tree, filter, note] = ["tree", "filter", "bookmarks-note"].map(byId);
const root = { children: [], list: make("ul") };
let bookmarks = [];
let current = null;
let marked = null;

export async function loadBookmarks() {
  try {
    ({ bookmarks } = await ask("bookmarks/", { rank: () => 0.5 }));
  } catch (error) {
    note.textContent = `The bookmarks cannot be shown. ${error.message}`;
    return;
  }
  const trail = [root];
  for (const bookmark of bookmarks) {
    trail.length = Math.min(trail.length, bookmark.level + 1);
    Object.assign(bookmark, { parent: trail.at(-1), children: [] });
    bookmark.path = `${bookmark.parent.path ?? ""} ${bookmark.title.toLowerCase()}`;
    bookmark.parent.children.push(bookmark);
    trail.push(bookmark);
  }
  for (const child of root.children) root.list.append(itemOf(child));
  showMatches();
}

const ancestors = (bookmark) => (bookmark.parent === root ? [] : [...ancestors(bookmark.parent), bookmark.parent]);

function rowOf(bookmark) {
  const row = make("div", "bookmark");
  row.appendChild(linkTo(bookmark, bookmark.title || "Untitled")).addEventListener("click", () => {
    if (bookmark.page) current = bookmark;
    else if (bookmark.toggle && !bookmark.url) setOpen(bookmark, true);
  });
  return row;
}

function itemOf(bookmark) {
  const item = make("li");
  bookmark.row = item.appendChild(rowOf(bookmark));
  if (bookmark.children.length) {
    bookmark.toggle = make("button");
    bookmark.toggle.setAttribute("aria-label", `Bookmarks under ${bookmark.title}`);
    bookmark.toggle.setAttribute("aria-expanded", false);
    bookmark.toggle.addEventListener("click", () => {
      bookmark.isOpenedByUs = false;
      setOpen(bookmark, !isOpen(bookmark));
    });
    bookmark.row.prepend(bookmark.toggle);
  }
  return item;
}

const isOpen = (bookmark) => Boolean(bookmark.list) && !bookmark.list.hidden;

function setOpen(bookmark, opens) {
  if (!bookmark.list) {
    bookmark.list = bookmark.row.parentNode.appendChild(make("ul"));
    for (const child of bookmark.children) bookmark.list.append(itemOf(child));
  }
  bookmark.list.hidden = !opens;
  bookmark.toggle.setAttribute("aria-expanded", opens);
}

// The last to start on or before the page. An annotated CRF has several: the reader stays in the tree they are in.
function bookmarkOf(page) {
  const start = bookmarks.reduce((last, one) => (one.page && one.page <= page ? Math.max(last, one.page) : last), 0);
  if (current?.page === start) return current;
  const candidates = bookmarks.filter((bookmark) => bookmark.page === start);
  const trail = current ? [...ancestors(current), current] : [];
  const kinship = (bookmark) => ancestors(bookmark).filter((above) => trail.includes(above)).length;
  let best = candidates[0];
  for (const candidate of candidates) {
    if (kinship(candidate) > kinship(best) || candidate.parent === best) best = candidate;
  }
  return best;
}

export function follow() {
  if (filter.value.trim()) return;
  current = bookmarkOf(currentPage) ?? null;
  if (current === marked) return;
  const above = current ? ancestors(current) : [];
  for (const branch of marked ? ancestors(marked) : []) {
    if (branch.isOpenedByUs && branch !== current && !above.includes(branch)) setOpen(branch, false);
  }
  for (const branch of above.filter((branch) => !isOpen(branch))) {
    branch.isOpenedByUs = true;
    setOpen(branch, true);
  }
  setMarked(marked, false);
  setMarked(current, true);
  marked = current;
  marked?.row.scrollIntoView({ block: "nearest" });
}

function setMarked(bookmark, isMarked) {
  bookmark?.row.classList.toggle("current", isMarked);
  bookmark?.row.querySelector("a").setAttribute("aria-current", isMarked);
}

// The words may stand in the bookmark or above it, so "701 adverse" finds one site's listing.
function showMatches() {
  const words = filter.value.toLowerCase().split(/\s+/).filter(Boolean);
  if (!words.length) {
    note.textContent = bookmarks.length ? "" : "This document has no bookmarks.";
    tree.replaceChildren(root.list);
    follow();
    return marked?.row.scrollIntoView({ block: "nearest" });
  }
  const matches = bookmarks.filter(({ path, title }) =>
    words.every((word) => path.includes(word)) && words.some((word) => title.toLowerCase().includes(word)));
  const list = make("ul");
  for (const bookmark of matches.slice(0, MOST_MATCHES)) {
    const row = list.appendChild(make("li")).appendChild(rowOf(bookmark));
    row.firstChild.append(make("small", "", ancestors(bookmark).map((above) => above.title).join(" › ")));
  }
  tree.replaceChildren(list);
  tree.scrollTop = 0;
  const more = matches.length > MOST_MATCHES ? ` The first ${MOST_MATCHES} are shown: add a word.` : "";
  note.textContent = `${matches.length.toLocaleString("en")} of ${bookmarks.length.toLocaleString("en")} match.${more}`;
}

filter.addEventListener("input", showMatches);
