// Where each page stands in the whole run of pages. Until a page is read, it is taken to be as large as the first seen.
const GAP = 12;
export const PIXELS_PER_POINT = 96 / 72;
const LARGEST_AUTOMATIC = 1.25 * PIXELS_PER_POINT;

export class Layout {
  constructor(count, usualSize) {
    this.count = count;
    this.usualSize = usualSize;
    this.sizes = new Map();
    this.tops = new Float64Array(count + 2);
    this.zoom = "auto"; // or "width", "page", or a number, of which 1 is the paper's own size
  }

  size(page) {
    return this.sizes.get(page) ?? this.usualSize;
  }

  // Whether that changes anything.
  learn(page, { width, height }) {
    const taken = this.size(page);
    if (taken.width === width && taken.height === height) return false;
    this.sizes.set(page, { width, height });
    return true;
  }

  scale(page) {
    const { width, height } = this.size(page);
    const toWidth = Math.max(this.room.width - 2 * GAP, 50) / width;
    if (this.zoom === "auto") return Math.min(toWidth, LARGEST_AUTOMATIC);
    if (this.zoom === "width") return toWidth;
    if (this.zoom === "page") return Math.min(toWidth, Math.max(this.room.height - 2 * GAP, 50) / height);
    return this.zoom * PIXELS_PER_POINT;
  }

  arrange(room) {
    this.room = room;
    this.width = room.width;
    this.tops[1] = GAP;
    for (let page = 1; page <= this.count; page++) {
      const { width, height } = this.shownSize(page);
      this.tops[page + 1] = this.tops[page] + height + GAP;
      this.width = Math.max(this.width, width + 2 * GAP);
    }
    this.height = this.tops[this.count + 1];
  }

  shownSize(page) {
    const { width, height } = this.size(page);
    const scale = this.scale(page);
    return { width: Math.round(width * scale), height: Math.round(height * scale) };
  }

  box(page) {
    const { width, height } = this.shownSize(page);
    return { left: Math.floor((this.width - width) / 2), top: this.tops[page], width, height };
  }

  // The gap above a page belongs to it.
  head(page) {
    return this.tops[page] - GAP;
  }

  pageAt(y) {
    let [low, high] = [1, this.count];
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if (this.head(middle) <= y) low = middle;
      else high = middle - 1;
    }
    return low;
  }
}
