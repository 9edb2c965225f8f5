// The program's text. It stays plain text in a few large nodes, and marks are ranges over those, so
// a long program costs little and the browser's own search works.

const CHUNK_LINES = 100;
const QUOTE_WIDTH = 44;

const lineStarts = [0];
for (let end = page.source.indexOf("\n"); end >= 0; end = page.source.indexOf("\n", end + 1)) lineStarts.push(end + 1);

const startOf = (/** @type {number} */ span) => page.spans.numbers[2 * span];
const endOf = (/** @type {number} */ span) => page.spans.numbers[2 * span + 1];
const lineOf = (/** @type {number} */ offset) => lastAtMost(lineStarts.length, (line) => lineStarts[line], offset);

/**
 * The file of an offset, and its line there.
 * @param {number} offset
 */
function place(offset) {
  const file = lastAtMost(page.files.length, (index) => page.files[index][1], offset);
  return { file, line: lineOf(offset) - lineOf(page.files[file][1]) + 1 };
}

/** @param {number} span */
function position(span) {
  const { file, line } = place(startOf(span));
  const before = page.source.slice(lineStarts[lineOf(startOf(span))], startOf(span));
  const column = before.length - (before.match(/[\udc00-\udfff]/g)?.length ?? 0) + 1;
  return `${file > 0 ? `${page.files[file][0]}:` : ""}${line}:${column}`;
}

/**
 * @param {string} text
 * @param {number} width
 */
function shortened(text, width) {
  const letters = [...text.slice(0, 2 * width + 2)];
  return letters.length > width ? `${letters.slice(0, width - 1).join("")}…` : text;
}

/** @param {number} span */
function quote(span) {
  const end = Math.min(endOf(span), startOf(span) + 16 * QUOTE_WIDTH);
  const line = page.source.slice(startOf(span), end).replace(/\s+/g, " ");
  return shortened(end < endOf(span) ? `${line}…` : line, QUOTE_WIDTH);
}

class SourceView {
  constructor() {
    this.root = element("div", { class: "source", tabindex: "0", role: "region", "aria-label": "Source" });
    /** @type {Text[]} */
    this.texts = [];
    /** @type {HTMLElement[]} */
    this.gutters = [];
    const fileLines = page.files.map(([, start]) => lineOf(start));
    /** @type {number[]} The first line of each chunk. Each file starts one. */
    this.firstLines = fileLines.flatMap((first, file) => {
      const length = Math.ceil(((fileLines[file + 1] ?? lineStarts.length) - first) / CHUNK_LINES);
      return Array.from({ length }, (_, index) => first + index * CHUNK_LINES);
    });
    for (const [index, first] of this.firstLines.entries()) {
      const next = this.firstLines[index + 1] ?? lineStarts.length;
      const starts = lineStarts.slice(first, next);
      const text = document.createTextNode(page.source.slice(starts[0], lineStarts[next]));
      const file = fileLines.length > 1 ? fileLines.indexOf(first) : -1;
      if (file >= 0) this.root.append(element("h2", { class: "file" }, page.files[file][0]));
      const numbers = starts.map((start) => place(start).line).join("\n");
      const gutter = element("pre", { class: "gutter", "aria-hidden": "true" }, numbers);
      const chunk = element("div", { class: "chunk" }, gutter, element("pre", {}, text));
      const widths = starts.map((start, index) => (lineStarts[first + index + 1] ?? page.source.length) - start);
      chunk.style.setProperty("--lines", String(starts.length));
      chunk.style.setProperty("--columns", String(Math.max(...widths)));
      this.texts.push(text);
      this.gutters.push(gutter);
      this.root.append(chunk);
    }
  }

  /** @param {number} line */
  chunkOf(line) {
    return lastAtMost(this.firstLines.length, (chunk) => this.firstLines[chunk], line);
  }

  /**
   * @param {number} offset
   * @returns {[Text, number]}
   */
  point(offset) {
    const chunk = this.chunkOf(lineOf(offset));
    return [this.texts[chunk], offset - lineStarts[this.firstLines[chunk]]];
  }

  /**
   * @param {number} start
   * @param {number} end
   */
  range(start, end) {
    const range = new Range();
    range.setStart(...this.point(start));
    range.setEnd(...this.point(end));
    return range;
  }

  /**
   * Gives some spans the style of that name, in place of those that had it.
   * @param {string} name
   * @param {number[]} spans
   */
  mark(name, spans) {
    const highlight = new Highlight();
    for (const span of spans) highlight.add(this.range(startOf(span), endOf(span)));
    CSS.highlights.set(name, highlight);
  }

  /**
   * Puts a sign beside the line of a span, so that colour is not the only mark.
   * @param {number} span
   * @param {string} kind
   * @param {string} sign
   */
  flag(span, kind, sign) {
    const line = lineOf(startOf(span));
    const flag = element("span", { class: `flag ${kind}` }, sign);
    flag.style.setProperty("--line", String(line - this.firstLines[this.chunkOf(line)]));
    this.gutters[this.chunkOf(line)].append(flag);
  }

  /**
   * Scrolls to the start of a span, unless that is in sight.
   * @param {number} span
   */
  reveal(span) {
    const { root } = this;
    const line = lineOf(startOf(span));
    const [chunk, height] = [this.chunkOf(line), parseFloat(getComputedStyle(root).getPropertyValue("--pitch"))];
    const top = (this.gutters[chunk].parentElement?.offsetTop ?? 0) + (line - this.firstLines[chunk]) * height;
    if (top < root.scrollTop || top + 3 * height > root.scrollTop + root.clientHeight) {
      root.scrollTop = top - root.clientHeight / 3;
    }
    const left = this.range(startOf(span), startOf(span)).getBoundingClientRect().left - root.getBoundingClientRect().left;
    if (left < 0 || left > root.clientWidth - 80) root.scrollLeft += left - root.clientWidth / 3;
  }

  /**
   * The offset of the character under the pointer.
   * @param {MouseEvent} event
   */
  offsetAt({ clientX, clientY }) {
    const caret = document.caretPositionFromPoint(clientX, clientY);
    const chunk = this.texts.findIndex((text) => text === caret?.offsetNode);
    if (!caret || chunk < 0) return null;
    const offset = lineStarts[this.firstLines[chunk]] + caret.offset;
    // A caret lies between two characters.
    const isBefore = offset > 0 && this.range(offset, offset).getBoundingClientRect().left > clientX;
    return isBefore ? offset - 1 : offset;
  }
}
