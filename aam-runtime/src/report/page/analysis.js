// The page of an analysis.

/**
 * @typedef {[title: string, set: number, ends: number[], standIns: [value: number, traced: number][]]} Topic
 * @typedef {[span: number, rules: string[], topics: Topic[]]} Site
 * @typedef {[span: number, severity: string, rule: string, message: string]} Finding
 * @typedef {object} AnalysisData
 * @property {string[]} notes
 * @property {string[]} outcomes
 * @property {Topic} results
 * @property {number[]} unreached
 * @property {Site[]} sites
 * @property {Finding[]} findings
 * @property {number} callsVertices
 * @property {number} statesVertices The first is no state.
 */

const SIGNS = { definite: "✖", possible: "▲", raised: "●" };
/** A browser stalls on very many marks in one line. The list of a path is whole all the same. */
const MARKED_STOPS = 40;
const SOURCE_KEYS = "Click an expression. In the source, ← → step through expressions, ↑ goes outwards, ↓ to the next line, and n and p through findings.";

class AnalysisPage {
  /** @param {AnalysisData & FlowData} data */
  constructor(data) {
    this.data = data;
    /** In the order of the text, outer before inner. */
    this.sites = data.sites.filter(([span]) => startOf(span) < endOf(span));
    this.sites.sort(([a], [b]) => startOf(a) - startOf(b) || endOf(b) - endOf(a));
    this.selected = -1;
    this.source = new SourceView();
    this.panel = element("aside", { "aria-label": "Details" });
    this.view = element("div", { class: "view", role: "tabpanel" });
    /** @type {Map<string, GraphView>} */
    this.graphs = new Map();
    const tab = (/** @type {string} */ name, /** @type {() => void} */ open) => {
      const made = button("tab", open, name);
      made.setAttribute("role", "tab");
      return made;
    };
    const showSource = () => (this.open(0, this.source.root), this.overview());
    this.tabs = [
      tab("Source", showSource),
      tab(`Call graph (${data.callsVertices})`, () => this.showGraph(1, "calls", "Call graph")),
      tab(`State graph (${data.statesVertices - 1})`, () => this.showGraph(2, "states", "State graph")),
    ];

    const kinds = Object.keys(SIGNS).map((kind) => `${this.findings(kind).length} ${kind}`);
    drawHeader(`Findings: ${kinds.join(", ")}`, data.notes);
    document.body.append(element("nav", { role: "tablist" }, ...this.tabs), element("main", {}, this.view, this.panel));
    showSource();
    this.source.mark("unreached", data.unreached);
    for (const [kind, sign] of Object.entries(SIGNS).reverse()) {
      const spans = this.findings(kind).map(([span]) => span);
      this.source.mark(kind, spans);
      spans.forEach((span) => this.source.flag(span, kind, sign));
    }
    this.source.root.addEventListener("click", (event) => {
      const offset = this.source.offsetAt(event);
      if (offset !== null && getSelection()?.isCollapsed) this.select(this.around(offset, offset + 1, this.sites.length));
    });
    this.source.root.addEventListener("keydown", (event) => this.move(event));
  }

  /** @param {string} kind */
  findings(kind) {
    return this.data.findings.filter(([, severity]) => severity === kind);
  }

  /**
   * @param {number} index
   * @param {HTMLElement} content
   */
  open(index, content) {
    this.tabs.forEach((tab, own) => tab.setAttribute("aria-selected", String(own === index)));
    if (content.parentNode !== this.view) this.view.replaceChildren(content);
  }

  /** @param {...(Node | string)} content */
  fillPanel(...content) {
    const hadFocus = this.panel.contains(document.activeElement);
    this.panel.replaceChildren(...content);
    this.panel.scrollTop = 0;
    if (hadFocus) this.panel.querySelector("button")?.focus({ preventScroll: true });
  }

  /**
   * The innermost site before `limit` that covers some text, or -1.
   * @param {number} start
   * @param {number} end
   * @param {number} limit
   */
  around(start, end, limit) {
    let index = Math.min(limit - 1, lastAtMost(this.sites.length, (own) => startOf(this.sites[own][0]), start));
    while (index >= 0 && (startOf(this.sites[index][0]) > start || endOf(this.sites[index][0]) < end)) index--;
    return index;
  }

  /** @param {number} span */
  goTo(span) {
    this.select(this.around(startOf(span), endOf(span), this.sites.length));
  }

  /** @param {number} span */
  link(span, action = () => this.goTo(span)) {
    return button("link", action, element("span", { class: "quiet" }, `${position(span)} `), quote(span));
  }

  /** @param {Finding} finding */
  drawFinding([, severity, rule, message]) {
    return element("p", { class: `finding ${severity}` }, element("b", {}, `${severity} · ${rule}`), element("br"), message);
  }

  overview() {
    const { outcomes, results, unreached } = this.data;
    this.selected = -1;
    ["selected", "path"].forEach((name) => this.source.mark(name, []));
    const section = (/** @type {string} */ title, /** @type {HTMLElement} */ items) =>
      items.childElementCount > 0 ? [element("h2", {}, title), items] : [];
    const drawFinding = (/** @type {Finding} */ own) => element("div", {}, this.link(own[0]), this.drawFinding(own));
    const never = page.incomplete ? "No ending was found." : "The program never ends.";
    this.fillPanel(
      element("p", { class: "quiet" }, SOURCE_KEYS),
      element("p", {}, outcomes.length > 0 ? `The program may end in: ${outcomes.join(", ")}.` : never),
      ...section("Definite findings", list(this.findings("definite"), 20, drawFinding)),
      ...section("Possible findings", list(this.findings("possible"), 20, drawFinding)),
      ...section("Raised by the program", list(this.findings("raised"), 5, drawFinding)),
      ...section("Results", this.drawValues(results, null)),
      ...section("Never reached", list(unreached, 10, (span) => this.link(span))),
    );
  }

  /** @param {number} index */
  select(index) {
    this.open(0, this.source.root);
    if (index < 0) return this.overview();
    const [span, rules, topics] = this.sites[index];
    this.selected = index;
    this.source.mark("path", []);
    this.source.mark("selected", [span]);
    this.source.reveal(span);
    const isDead = this.data.unreached.some((dead) => startOf(dead) <= startOf(span) && endOf(span) <= endOf(dead));
    const isBare = rules.length + topics.length === 0;
    this.fillPanel(
      button("more", () => this.overview(), "← Overview"),
      element("h2", { class: "code" }, element("span", { class: "quiet" }, `${position(span)} `), quote(span)),
      isDead ? element("p", {}, "Never reached.") : "",
      isBare && !isDead ? element("p", { class: "quiet" }, "It takes no step of its own. Press ↑ for the form around it.") : "",
      ...this.data.findings.filter(([own]) => own === span).map((finding) => this.drawFinding(finding)),
      ...topics.flatMap((topic) => [element("h3", {}, `It ${topic[0]}`), this.drawValues(topic, span)]),
      rules.length > 0 ? element("p", { class: "quiet" }, `Rules: ${rules.join(", ")}`) : "",
    );
  }

  /**
   * Each value opens to show its path.
   * @param {Topic} topic
   * @param {number | null} span
   */
  drawValues([, set, ends, standIns], span) {
    const drawStep = (/** @type {Step} */ step) => {
      const show = () => (this.source.mark("selected", [step.span]), this.source.reveal(step.span));
      const merges = step.merges > 0 ? element("em", {}, ` merges with ${count(step.merges, "other value")}`) : "";
      return element("div", {}, element("span", { class: "role" }, step.role), this.link(step.span, show), merges);
    };
    return list(members(this.data, set), 12, (value) => {
      const made = element("details", {}, element("summary", { class: "code" }, this.data.values[value][0]));
      made.addEventListener("toggle", () => {
        const traced = standIns.find(([own]) => own === value)?.[1] ?? value;
        const steps = made.open ? path(this.data, ends, traced, span) : [];
        made.querySelector("ul")?.remove();
        made.append(list(steps, 40, drawStep));
        const stops = steps.filter(({ role }) => role === "made" || role === "bound");
        this.source.mark("path", stops.slice(0, MARKED_STOPS).map((step) => step.span));
      });
      return made;
    });
  }

  /** @param {KeyboardEvent} event */
  move(event) {
    const { selected, sites } = this;
    const [start, end] = selected < 0 ? [-1, -1] : [startOf(sites[selected][0]), endOf(sites[selected][0])];
    const flagged = this.data.findings.map(([span]) => span);
    const goToAny = (/** @type {number | undefined} */ span) => span !== undefined && this.goTo(span);
    const nextLine = start < 0 ? 0 : (lineStarts[lineOf(start) + 1] ?? Infinity);
    /** @type {Record<string, () => unknown>} */
    const actions = {
      ArrowRight: () => this.select(Math.min(selected + 1, sites.length - 1)),
      ArrowLeft: () => this.select(selected - 1),
      ArrowUp: () => this.select(this.around(start, end, selected)),
      ArrowDown: () => goToAny(sites.find(([span]) => startOf(span) >= nextLine)?.[0]),
      n: () => goToAny(flagged.find((span) => startOf(span) > start) ?? flagged[0]),
      p: () => goToAny(flagged.findLast((span) => startOf(span) < start) ?? flagged.at(-1)),
      Escape: () => this.overview(),
    };
    if (!(event.key in actions) || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    actions[event.key]();
  }

  /**
   * @param {number} tab
   * @param {string} graph
   * @param {string} name
   */
  showGraph(tab, graph, name) {
    /** @type {GraphView} */
    const view = this.graphs.get(graph) ?? new GraphView(readGraph(graph), name, (vertex) => this.describe(view, vertex));
    this.graphs.set(graph, view);
    this.open(tab, view.root);
    view.select(view.selected);
  }

  /**
   * @param {GraphView} view
   * @param {number} vertex
   */
  describe(view, vertex) {
    const [term, text, span] = view.graph.vertices[vertex];
    const neighbours = (/** @type {string} */ title, /** @type {[number, string][]} */ ends) => {
      const draw = (/** @type {[number, string]} */ [other, name]) =>
        button("link", () => view.select(other), element("b", {}, `${name} `), shortened(view.title(other), QUOTE_WIDTH));
      return ends.length > 0 ? [element("h3", {}, title), list(ends, 20, draw)] : [];
    };
    this.fillPanel(
      element("p", { class: "quiet" }, "Click a box, or move with the arrow keys."),
      term === null ? "" : element("p", { class: "term" }, drawTerm(term, 0, (own) => this.goTo(own))),
      element("p", { class: "code" }, text),
      span === null ? "" : element("p", {}, "In the source: ", this.link(span)),
      ...neighbours("Leads to", view.edgesFrom(vertex).map(([, name, to]) => [to, name])),
      ...neighbours("Comes from", view.edgesTo(vertex).map(([from, name]) => [from, name])),
    );
  }
}

unpack().then(() => new AnalysisPage(/** @type {CommonData & AnalysisData & FlowData} */ (page)));
