// A graph in layers, by distance from its start. Only the part in sight is drawn, so nothing need
// be left out of a large one.

/**
 * @typedef {object} Graph
 * @property {[term: number | null, text: string, span: number | null][]} vertices
 * @property {[name: string, to: number][][]} fans Lists of edges, which vertices may share.
 * @property {number[]} fanOf For each vertex, the list of the edges that leave it.
 * @property {Map<number, string[]>} endings The rules by which a run may end at each vertex.
 * @typedef {[from: number, name: string, to: number]} Edge
 */

const BOX = { width: 250, height: 42, across: 280, down: 92, margin: 24, letters: 32, labelLetters: 18 };
/** A vertex with more edges than this draws only those within the window; its details list them all. */
const BUSY = 8;
const BUSY_IF_SELECTED = 60;

/**
 * The graph whose fields in the page start with a name.
 * @param {string} name
 * @param {[vertex: number, rule: string][]} endings
 * @returns {Graph}
 */
function readGraph(name, endings) {
  const field = (/** @type {string} */ part) => Reflect.get(page, `${name}.${part}`);
  /** @type {[string[], string[], Rows, Rows]} */
  const [texts, names, vertices, fans] = [field("texts"), field("names"), field("vertices"), field("fans")];
  const rows = texts.map((_, vertex) => vertices.at(vertex));
  return {
    vertices: rows.map(([term, span], vertex) => [term, texts[vertex], span]),
    fans: Array.from({ length: fans.length }, (_, fan) => fans.records(fan, 2).map(([own, to]) => [names[own], to])),
    fanOf: rows.map(([, , fan]) => fan),
    endings: endings.reduce((all, [vertex, rule]) => all.set(vertex, [...(all.get(vertex) ?? []), rule]), new Map()),
  };
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {...(Node | string)} children
 */
function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

class GraphView {
  /**
   * @param {Graph} graph
   * @param {string} name
   * @param {(vertex: number) => void} onSelect
   */
  constructor(graph, name, onSelect) {
    this.graph = graph;
    this.onSelect = onSelect;
    this.selected = 0;
    /** @type {string[] | null} The text of each vertex, once there has been a search. */
    this.searched = null;
    /** @type {number[][]} The vertices that have each fan. */
    this.owners = graph.fans.map(() => []);
    graph.fanOf.forEach((fan, vertex) => this.owners[fan].push(vertex));
    /** @type {[fan: number, name: string][][]} The fans that lead to each vertex. */
    this.entering = graph.vertices.map(() => []);
    graph.fans.forEach((edges, fan) => edges.forEach(([name, to]) => this.entering[to].push([fan, name])));
    /** @type {number[][]} */
    this.layers = [];
    this.rows = new Int32Array(graph.vertices.length).fill(-1);
    this.columns = new Int32Array(graph.vertices.length);
    graph.vertices.forEach((_, vertex) => this.layOut(vertex));

    const widest = this.layers.reduce((most, layer) => Math.max(most, layer.length), 1);
    this.canvas = shape("svg", { "aria-hidden": "true" });
    const sheet = element("div", { class: "sheet" }, this.canvas);
    sheet.style.width = `${widest * BOX.across + 4 * BOX.margin}px`;
    sheet.style.height = `${this.layers.length * BOX.down + BOX.margin}px`;
    this.root = element("div", { class: "graph", tabindex: "0", role: "region", "aria-label": name }, sheet);
    this.root.addEventListener("scroll", () => this.draw());
    this.query = element("input", { type: "search", placeholder: "Search; Enter finds the next", "aria-label": `Search the ${name.toLowerCase()}` });
    this.found = element("output", { class: "quiet" });
    this.query.addEventListener("input", () => this.search(0));
    this.query.addEventListener("keydown", (event) => event.key === "Enter" && this.search(this.selected + 1));
    this.pane = element("div", { class: "pane" }, element("div", { class: "search" }, this.query, this.found), this.root);
    new ResizeObserver(() => this.draw()).observe(this.root);
  }

  /**
   * Selects the first vertex from `start` on that has the text of the query, going round.
   * @param {number} start
   */
  search(start) {
    const wanted = this.query.value.trim().toLowerCase();
    this.searched ??= this.graph.vertices.map((_, vertex) => this.lines(vertex).join(" ").toLowerCase());
    const matches = this.searched.flatMap((text, vertex) => (wanted && text.includes(wanted) ? [vertex] : []));
    const next = matches.find((vertex) => vertex >= start) ?? matches[0];
    this.found.value = !wanted ? "" : next === undefined ? "not found" : `${matches.indexOf(next) + 1} of ${matches.length}`;
    if (next !== undefined) this.select(next);
  }

  /**
   * Places a vertex that has no place yet, and all that it leads to.
   * @param {number} start
   */
  layOut(start) {
    /** @type {number[]} */
    const queue = [];
    const add = (/** @type {number} */ vertex, /** @type {number} */ row) => {
      if (this.rows[vertex] >= 0) return;
      this.rows[vertex] = row;
      this.columns[vertex] = (this.layers[row] ??= []).push(vertex) - 1;
      queue.push(vertex);
    };
    add(start, 0);
    for (const vertex of queue) {
      for (const [, to] of this.graph.fans[this.graph.fanOf[vertex]]) add(to, this.rows[vertex] + 1);
    }
  }

  /**
   * @param {number} vertex
   * @returns {Edge[]}
   */
  edgesFrom(vertex) {
    return this.graph.fans[this.graph.fanOf[vertex]].map(([name, to]) => [vertex, name, to]);
  }

  /** @param {number} vertex */
  edgesTo(vertex) {
    const fromOwners = (/** @type {[number, string]} */ [fan, name]) =>
      this.owners[fan].map((from) => /** @type {Edge} */ ([from, name, vertex]));
    return this.entering[vertex].flatMap(fromOwners);
  }

  /** @param {number} vertex */
  degree(vertex) {
    const leaving = this.graph.fans[this.graph.fanOf[vertex]].length;
    return this.entering[vertex].reduce((sum, [fan]) => sum + this.owners[fan].length, leaving);
  }

  /** @param {number} vertex */
  isBusy(vertex) {
    return this.degree(vertex) > (vertex === this.selected ? BUSY_IF_SELECTED : BUSY);
  }

  /** @param {number} vertex */
  title(vertex) {
    const [term, text] = this.graph.vertices[vertex];
    return term === null ? text : termText(term, vertex);
  }

  /**
   * The two lines in the box of a vertex.
   * @param {number} vertex
   */
  lines(vertex) {
    const [term, text, span] = this.graph.vertices[vertex];
    const endings = this.graph.endings.get(vertex);
    if (term === null) return [text, span === null ? "" : position(span)];
    return [this.title(vertex), endings ? `final: ${endings.join(", ")}` : text];
  }

  /**
   * The top left corner of a vertex, in the window.
   * @param {number} vertex
   */
  corner(vertex) {
    const x = BOX.margin + this.columns[vertex] * BOX.across - this.root.scrollLeft;
    return { x, y: BOX.margin + this.rows[vertex] * BOX.down - this.root.scrollTop };
  }

  draw() {
    const { scrollLeft, scrollTop, clientWidth, clientHeight } = this.root;
    const inSight = (/** @type {number} */ from, /** @type {number} */ size, /** @type {number} */ pitch) => [
      Math.max(0, Math.floor(from / pitch) - 1),
      Math.ceil((from + size) / pitch) + 1,
    ];
    const rows = this.layers.slice(...inSight(scrollTop, clientHeight, BOX.down));
    const vertices = new Set(rows.flatMap((layer) => layer.slice(...inSight(scrollLeft, clientWidth, BOX.across))));
    /** @type {Map<string, Edge>} Edges with the same ends share an arrow. */
    const arrows = new Map();
    for (const vertex of vertices) {
      const isBusy = this.isBusy(vertex);
      const leaving = this.edgesFrom(vertex).filter(([, , to]) => !isBusy || vertices.has(to));
      const entering = isBusy ? [] : this.edgesTo(vertex).filter(([from]) => !vertices.has(from));
      for (const [from, name, to] of [...leaving, ...entering]) {
        const other = arrows.get(`${from} ${to}`);
        arrows.set(`${from} ${to}`, [from, other ? `${other[1]}, ${name}` : name, to]);
      }
    }
    const head = shape("path", { d: "M0 0L8 4L0 8z" });
    const size = { markerWidth: 8, markerHeight: 8, markerUnits: "userSpaceOnUse" };
    this.canvas.setAttribute("width", String(clientWidth));
    this.canvas.setAttribute("height", String(clientHeight));
    this.canvas.replaceChildren(shape("marker", { id: "head", refX: 8, refY: 4, orient: "auto", ...size }, head));
    // The edges that enter a box from the row above share one label, and so do the others that leave it.
    const labels = [true, false].map((isAbove) => ({ isAbove, names: /** @type {Map<number, string[]>} */ (new Map()) }));
    for (const [from, name, to] of arrows.values()) {
      const isDirect = this.rows[to] === this.rows[from] + 1;
      const [{ names }, vertex] = isDirect ? [labels[0], to] : [labels[1], from];
      const known = names.get(vertex) ?? [];
      names.set(vertex, from === this.selected ? [name, ...known] : [...known, name]);
      this.canvas.append(this.drawArrow(from, to, isDirect));
    }
    for (const { isAbove, names } of labels) names.forEach((own, vertex) => this.canvas.append(this.drawLabel(vertex, own, isAbove)));
    for (const vertex of vertices) this.canvas.append(this.drawVertex(vertex));
  }

  /**
   * @param {number} from
   * @param {number} to
   * @param {boolean} isDirect
   */
  drawArrow(from, to, isDirect) {
    const [a, b] = [this.corner(from), this.corner(to)];
    const [middle, gap] = [BOX.width / 2, BOX.down - BOX.height];
    // Any other edge keeps to the gaps between the columns and between the rows.
    const lane = 6 + (this.rows[from] % 4) * 6;
    const d = isDirect
      ? `M${a.x + middle} ${a.y + BOX.height} c0 ${gap / 2} ${b.x - a.x} ${gap / 4} ${b.x - a.x} ${gap}`
      : `M${a.x + BOX.width} ${a.y + 30} h${lane} V${b.y - 22} H${b.x + middle - 20} V${b.y}`;
    const kind = `edge${isDirect ? "" : " back"}${from === this.selected || to === this.selected ? " near" : ""}`;
    return shape("g", { class: kind }, shape("path", { d, "marker-end": "url(#head)" }));
  }

  /**
   * @param {number} vertex
   * @param {string[]} names
   * @param {boolean} isAbove
   */
  drawLabel(vertex, names, isAbove) {
    const { x, y } = this.corner(vertex);
    const at = isAbove ? { x: x + BOX.width / 2 + 8, y: y - 6 } : { x: x + BOX.width, y: y + BOX.height + 14 };
    const anchor = { "text-anchor": isAbove ? "start" : "end" };
    return shape("g", { class: "edge" }, shape("text", { ...at, ...anchor }, shortened([...new Set(names)].join(", "), BOX.labelLetters)));
  }

  /** @param {number} vertex */
  drawVertex(vertex) {
    const { x, y } = this.corner(vertex);
    const lines = this.lines(vertex);
    const made = shape(
      "g",
      { class: `vertex${vertex === this.selected ? " selected" : ""}${this.graph.endings.has(vertex) ? " final" : ""}` },
      shape("rect", { x, y, width: BOX.width, height: BOX.height, rx: 6 }),
      shape("text", { x: x + 8, y: y + 17 }, shortened(lines[0], BOX.letters)),
      shape("text", { x: x + 8, y: y + 33, class: "quiet" }, shortened(lines[1], BOX.letters)),
      this.isBusy(vertex) ? shape("text", { x, y: y - 4, class: "quiet" }, `${this.degree(vertex)} edges …`) : "",
    );
    made.addEventListener("click", () => this.select(vertex));
    return made;
  }

  /** @param {number} vertex */
  select(vertex) {
    this.selected = vertex;
    const { x, y } = this.corner(vertex);
    if (x < 0 || x + BOX.width > this.root.clientWidth) this.root.scrollLeft += x - (this.root.clientWidth - BOX.width) / 2;
    if (y < 0 || y + BOX.height > this.root.clientHeight) this.root.scrollTop += y - this.root.clientHeight / 2;
    this.draw();
    this.onSelect(vertex);
  }

  /** @param {KeyboardEvent} event */
  move(event) {
    const { selected } = this;
    const [row, column] = [this.rows[selected], this.columns[selected]];
    const leaving = this.edgesFrom(selected).filter(([, , to]) => to !== selected);
    /** @type {Record<string, number | undefined>} */
    const targets = {
      ArrowLeft: this.layers[row][column - 1],
      ArrowRight: this.layers[row][column + 1],
      ArrowUp: this.edgesTo(selected).find(([from]) => this.rows[from] < row)?.[0],
      ArrowDown: (leaving.find(([, , to]) => this.rows[to] > row) ?? leaving[0])?.[2],
      Home: 0,
      End: this.layers[this.layers.length - 1][0],
    };
    if (!(event.key in targets)) return;
    event.preventDefault();
    this.select(targets[event.key] ?? selected);
  }
}
