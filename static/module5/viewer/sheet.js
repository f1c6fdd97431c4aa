// One page: its picture in tiles, with its text, annotations, links and marks laid over it.
import { linkTo, make, placed } from "./elements.js";
import { ask, setup } from "./requests.js";

const ruler = document.createElement("canvas").getContext("2d");
const RULER_SIZE = 100;
ruler.font = `${RULER_SIZE}px Arial, sans-serif`;

export class Sheet {
  // `rank` says how urgent the page is. `onRead` is called once its size and content are known.
  constructor(page, rank, onRead) {
    Object.assign(this, { page, rank, onRead, tiles: new Map() });
    this.element = make("div", "sheet");
    this.element.dataset.page = page;
    this.element.setAttribute("role", "group");
    this.element.setAttribute("aria-label", `Page ${page}`);
    for (const layer of ["pictures", "text", "hits", "links"]) {
      this[layer] = this.element.appendChild(make("div", `sheet-${layer}`));
    }
    this.pictures.dataset.label = `Page ${page.toLocaleString("en")}`;
  }

  async read() {
    if (this.isAsked) return;
    this.isAsked = true;
    this.content = await this.#ask(`${this.page}/`);
    if (!this.content) return;
    const { width, height, words, annotations, links } = this.content;
    Object.assign(this.text.style, { width: `${width}px`, height: `${height}px` });
    for (const word of words) this.text.append(this.#word(word), word.after === "\n" ? make("br") : "");
    this.text.append(...annotations.map((annotation) => this.#annotation(annotation)));
    this.links.append(...links.map((link) => this.#link(link)));
    this.onRead(this);
  }

  // Draws the tiles that touch `seen`, a box in shares of the page, with one pixel for each of the screen's.
  draw(shownWidth, [left, top, right, bottom]) {
    if (!this.content) return;
    const width = Math.round(shownWidth * devicePixelRatio);
    const height = Math.max(Math.round((width * this.content.height) / this.content.width), 1);
    const side = setup.tilePixels;
    const wanted = new Map();
    for (let y = 0; y < height; y += side) {
      for (let x = 0; x < width; x += side) {
        const box = [x / width, y / height, Math.min((x + side) / width, 1), Math.min((y + side) / height, 1)];
        const isSeen = box[0] < right && box[2] > left && box[1] < bottom && box[3] > top;
        if (isSeen) wanted.set(`${this.page}.png?width=${width}&column=${x / side}&row=${y / side}`, box);
      }
    }
    this.wanted = wanted;
    for (const [address, box] of wanted) if (!this.tiles.has(address)) this.#drawTile(address, box);
  }

  async #drawTile(address, box) {
    this.tiles.set(address, null);
    const picture = await this.#ask(address, () => this.wanted.has(address));
    if (!picture) return void this.tiles.delete(address);
    const bitmap = await createImageBitmap(picture);
    const canvas = Object.assign(placed(make("canvas"), box), { width: bitmap.width, height: bitmap.height });
    canvas.getContext("bitmaprenderer").transferFromImageBitmap(bitmap);
    this.tiles.set(address, this.pictures.appendChild(canvas));
    if ([...this.wanted.keys()].every((tile) => this.tiles.get(tile))) this.#dropOtherTiles();
  }

  // Those of another zoom stand in until the sharp ones have come.
  #dropOtherTiles() {
    for (const [address, canvas] of this.tiles) {
      if (!canvas || this.wanted.has(address)) continue;
      canvas.remove();
      this.tiles.delete(address);
    }
  }

  async #ask(address, isWanted = () => true) {
    try {
      return await ask(address, { isWanted: () => this.element.isConnected && !this.fault && isWanted(), rank: this.rank });
    } catch (error) {
      this.#showFault(error);
      return null;
    }
  }

  #showFault(error) {
    if (this.fault) return;
    this.fault = make("p", "notice error sheet-fault", `Page ${this.page} cannot be shown. ${error.message} `);
    this.fault.setAttribute("role", "alert");
    this.fault.appendChild(make("button", "", "Try again")).addEventListener("click", () => {
      this.fault.remove();
      this.fault = null;
      if (this.content) return this.onRead(this);
      this.isAsked = false;
      this.read();
    });
    this.element.append(this.fault);
  }

  // The corner at which turned text starts, and the box's length along the text and across it, in points.
  #frame([left, top, right, bottom], turn) {
    const { width, height } = this.content;
    const [x, y] = { 0: [left, top], 90: [right, top], 180: [right, bottom], 270: [left, bottom] }[turn];
    const sides = [(right - left) * width, (bottom - top) * height];
    const [along, across] = turn % 180 ? sides.reverse() : sides;
    return { corner: { left: `${x * width}px`, top: `${y * height}px` }, along, across };
  }

  #word({ text, box, turn, after }) {
    const span = make("span", "", after === " " ? `${text} ` : text);
    const { corner, along, across } = this.#frame(box, turn);
    const stretch = along / ((ruler.measureText(text).width * across) / RULER_SIZE || 1);
    Object.assign(span.style, corner, { fontSize: `${across}px`, transform: `rotate(${turn}deg) scaleX(${stretch})` });
    return span;
  }

  #annotation({ text, box, turn, size, color, fill, is_drawn: isDrawn }) {
    const note = make("div", isDrawn ? "" : "undrawn", text);
    const { corner, along, across } = this.#frame(box, turn);
    note.title = text;
    Object.assign(note.style, corner, { width: `${along}px`, fontSize: `${size}px`, transform: `rotate(${turn}deg)` });
    if (isDrawn) Object.assign(note.style, { height: `${across}px`, overflow: "hidden" });
    else Object.assign(note.style, { minHeight: `${across}px`, color, backgroundColor: fill });
    return note;
  }

  #link(lead) {
    const link = placed(linkTo(lead), lead.box);
    if (link.href) link.setAttribute("aria-label", lead.page ? `Go to page ${lead.page}` : `Go to ${lead.url}`);
    return link;
  }

  // Each mark is {box, kind}.
  mark(marks) {
    this.hits.replaceChildren(...marks.map(({ box, kind }) => placed(make("div", kind), box)));
  }

  // How far down the page, as a share, a point in the PDF's own coordinates is shown. Either of them may be null.
  depthOf({ x, y }) {
    const [, b, , d, , f] = this.content.matrix;
    const isOnItsSide = Math.abs(b) > Math.abs(d);
    if ((isOnItsSide ? x : y) == null) return 0;
    return Math.min(Math.max(b * (x ?? 0) + d * (y ?? 0) + f, 0), 1);
  }
}
