// Searches from the current page to the end and then from the start, a step at a time.
import { byId } from "./elements.js";
import { addMarker, currentPage, goTo, layout, remark } from "./pages.js";
import { ask } from "./requests.js";

const MOST_HITS = 20_000;
const [field, found] = ["words", "found"].map(byId);
const number = (count) => count.toLocaleString("en");
let search = null;

// To the next hit (1) or the previous (-1). New words start a new search.
export function step(direction) {
  const words = field.value.trim();
  if (!words) return clear();
  if (words !== search?.words || search.fault) return start(words);
  const { hits, current } = search;
  if (!hits.length) return;
  let index = hits.indexOf(current) + direction;
  if (current.page !== currentPage) { // the reader has moved on since
    index = direction > 0
      ? Math.max(hits.findIndex((hit) => hit.page >= currentPage), 0)
      : hits.findLastIndex((hit) => hit.page <= currentPage);
  }
  choose(hits.at(index % hits.length));
}

function clear() {
  search = null;
  found.textContent = "";
  remark();
}

async function start(words) {
  const mine = { words, hits: [], current: null, searched: 0 };
  const first = currentPage;
  search = mine;
  report();
  try {
    await searchPages(mine, first, layout.count);
    await searchPages(mine, 1, first - 1);
  } catch (error) {
    mine.fault = error.message;
  }
  if (search === mine) report();
}

async function searchPages(mine, first, last) {
  let page = first;
  while (page <= last && mine.hits.length < MOST_HITS) {
    const query = new URLSearchParams({ q: mine.words, from: page });
    const answer = await ask(`search/?${query}`, { isWanted: () => search === mine, rank: () => 5 });
    if (search !== mine) return;
    const next = Math.min(answer.next_page ?? Infinity, last + 1);
    const hits = answer.hits.filter((hit) => hit.page <= last);
    mine.hits = mine.hits.concat(hits).sort((one, other) => one.page - other.page);
    mine.searched += next - page;
    page = next;
    if (!mine.current && hits.length) choose(hits[0]);
    report();
  }
}

function choose(hit) {
  search.current = hit;
  goTo(hit.page, { area: hit.boxes[0] });
  report();
}

function report() {
  const { hits, current, searched, fault } = search;
  const isWhole = searched >= layout.count;
  const parts = [];
  if (current) parts.push(`${number(hits.indexOf(current) + 1)} of ${number(hits.length)}`);
  else if (isWhole) parts.push("Not found");
  if (!isWhole) parts.push(`searched ${number(searched)} of ${number(layout.count)} pages`);
  if (!isWhole && hits.length >= MOST_HITS) parts.push("stopped at so many hits: add a word");
  if (fault) parts.push(`stopped: ${fault}`);
  found.textContent = parts.join(" · ");
  remark();
}

addMarker((page) => (search?.hits ?? []).filter((hit) => hit.page === page).flatMap((hit) =>
  hit.boxes.map((box) => ({ box, kind: hit === search.current ? "hit current" : "hit" }))));

byId("search").addEventListener("submit", (event) => {
  event.preventDefault();
  step(1);
});
byId("previous").addEventListener("click", () => step(-1));
field.addEventListener("input", () => field.value || clear());
field.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !event.shiftKey) return;
  event.preventDefault();
  step(-1);
});
