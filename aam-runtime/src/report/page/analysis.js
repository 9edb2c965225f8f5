// The page of an analysis.

/**
 * @typedef {[title: string, set: number, ends: number[], standIns: [value: number, traced: number][]]} Topic
 * @typedef {[span: number, rules: string[], topics: Topic[]]} Site
 * @typedef {[span: number, severity: string, rule: string, message: string]} Finding
 * @typedef {object} AnalysisData
 * @property {string[]} notes
 * @property {string[]} outcomes
 * @property {boolean} isExplored Whether the analysis came to its end.
 * @property {Topic} results
 * @property {number[]} unreached
 * @property {Site[]} sites
 * @property {Finding[]} findings
 * @property {number} callsVertices
 * @property {number} statesVertices The first is no state.
 */

const SIGNS = { definite: "✖", likely: "◆", dormant: "◇", possible: "▲", needless: "○", raised: "●" };
/** The word for each tab in an address, and its name. */
const TABS = [["source", "Source"], ["calls", "Call graph"], ["states", "State graph"]];
/** A browser stalls on very many marks in one line. The list of a path is whole all the same. */
const MARKED_STOPS = 40;
const SOURCE_KEYS = "Click an expression. ← → step through expressions, ↑ goes outwards, ↓ to the next line, and n and p through findings.";

class AnalysisPage {
  /** @param {AnalysisData & FlowData & StateData} data */
  constructor(data) {
    this.data = data;
    /** In the order of the text, outer before inner. */
    this.sites = data.sites.filter(([span]) => startOf(span) < endOf(span));
    this.sites.sort(([a], [b]) => startOf(a) - startOf(b) || endOf(b) - endOf(a));
    this.selected = -1;
    this.source = new SourceView();
    this.panel = element("aside", { "aria-label": "Details" });
    this.panes = TABS.map(() => element("div", { class: "view", role: "tabpanel" }));
    this.panes[0].append(this.source.root);
    this.tab = 0;
    /** @type {Map<number, GraphView>} */
    this.graphs = new Map();
    /** @type {HTMLElement | null} It is drawn once, so that it stays as it was left. */
    this.summary = null;
    this.summaryScroll = 0;
    const sizes = ["", ` (${data.callsVertices})`, ` (${data.statesVertices - 1})`];
    this.tabs = TABS.map(([, name], index) => button("tab", () => this.show(index), name + sizes[index]));
    this.tabs.forEach((tab) => tab.setAttribute("role", "tab"));

    const isCounted = (/** @type {string} */ kind) => ["definite", "possible"].includes(kind) || this.findings(kind).length > 0;
    const kinds = Object.keys(SIGNS).filter(isCounted).map((kind) => `${this.findings(kind).length} ${kind}`);
    drawHeader(`Findings: ${kinds.join(", ")}`, data.notes);
    document.body.append(element("nav", { role: "tablist" }, ...this.tabs), element("main", {}, ...this.panes, this.panel));
    this.source.mark("unreached", data.unreached);
    for (const [kind, sign] of Object.entries(SIGNS).reverse()) {
      const spans = this.findings(kind).map(([span]) => span);
      this.source.mark(kind, spans);
      spans.forEach((span) => this.source.flag(span, kind, sign));
    }
    this.source.root.addEventListener("click", (event) => {
      const offset = this.source.offsetAt(event);
      if (offset !== null && getSelection()?.isCollapsed) this.select(this.clicked(offset));
    });
    /** Moves by the arrow keys or by typing are too many to go back through. */
    this.isStepping = false;
    document.addEventListener("pointerdown", () => (this.isStepping = false));
    document.addEventListener("keydown", (event) => {
      const isTyping = event.target instanceof HTMLInputElement;
      this.isStepping = isTyping || event.key.startsWith("Arrow");
      if (isTyping || event.altKey || event.ctrlKey || event.metaKey) return;
      const graph = this.graphs.get(this.tab);
      if (graph && !["n", "p", "Escape"].includes(event.key)) graph.move(event);
      else this.move(event);
    });
    addEventListener("popstate", () => this.restore());
    this.restore();
  }

  /** Goes to the place in the page's address. */
  restore() {
    const [name, number] = location.hash.slice(1).split("/");
    const tab = TABS.findIndex(([own]) => own === name);
    this.isStepping = true;
    this.show(Math.max(tab, 0), tab >= 0 && /^\d+$/.test(number ?? "") ? Number(number) : -1);
    this.isStepping = false;
  }

  /**
   * Puts a place in the page's address, for Back and for a reload.
   * @param {number} number
   */
  remember(number) {
    const hash = `#${TABS[this.tab][0]}${number < 0 ? "" : `/${number}`}`;
    if (hash !== location.hash) history[this.isStepping ? "replaceState" : "pushState"](null, "", hash);
  }

  /**
   * Opens a tab at a site or a vertex, or else where it was left.
   * @param {number} tab
   * @param {number} [number]
   */
  show(tab, number) {
    if (tab === 0) return this.select(Math.min(number ?? this.selected, this.sites.length - 1));
    this.open(tab);
    const graph = () => readGraph(TABS[tab][0], TABS[tab][0] === "states" ? this.data.endings : []);
    /** @type {GraphView} */
    const view = this.graphs.get(tab) ?? new GraphView(graph(), TABS[tab][1], (vertex) => this.describe(view, vertex));
    if (!this.graphs.has(tab)) this.panes[tab].append(view.pane);
    this.graphs.set(tab, view);
    view.select(Math.max(0, Math.min(number ?? view.selected, view.graph.vertices.length - 1)));
  }

  /**
   * The site that a click means. A name or a literal that has nothing of its own to show means the form around it.
   * @param {number} offset
   */
  clicked(offset) {
    const index = this.around(offset, offset + 1, this.sites.length);
    if (index < 0) return index;
    const [span, rules, topics] = this.sites[index];
    const isLeaf = index + 1 === this.sites.length || startOf(this.sites[index + 1][0]) >= endOf(span);
    const isBare = rules.length + topics.length === 0 && this.data.findings.every(([own]) => own !== span);
    const outer = isLeaf && isBare ? this.around(startOf(span), endOf(span), index) : -1;
    return outer < 0 ? index : outer;
  }

  /** @param {string} kind */
  findings(kind) {
    return this.data.findings.filter(([, severity]) => severity === kind);
  }

  /** @param {number} tab */
  open(tab) {
    this.tab = tab;
    this.tabs.forEach((own, index) => own.setAttribute("aria-selected", String(index === tab)));
    this.panes.forEach((own, index) => (own.hidden = index !== tab));
  }

  /** @param {...(Node | string)} content */
  fillPanel(...content) {
    if (this.summary?.isConnected) this.summaryScroll = this.panel.scrollTop;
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

  drawSummary() {
    const { outcomes, results, unreached } = this.data;
    const section = (/** @type {string} */ title, /** @type {HTMLElement} */ items) =>
      items.childElementCount > 0 ? [element("h2", {}, title), items] : [];
    const drawFinding = (/** @type {Finding} */ own) => element("div", {}, this.link(own[0]), this.drawFinding(own));
    const never = page.incomplete ? "No ending was found." : "The program never ends.";
    return element(
      "div",
      {},
      element("p", { class: "quiet" }, SOURCE_KEYS),
      element("p", {}, outcomes.length > 0 ? `The program may end in: ${outcomes.join(", ")}.` : never),
      ...section("Definite findings", list(this.findings("definite"), 20, drawFinding)),
      ...section("Likely findings", list(this.findings("likely"), 20, drawFinding)),
      ...section("In code that is never reached", list(this.findings("dormant"), 20, drawFinding)),
      ...section("Possible findings", list(this.findings("possible"), 20, drawFinding)),
      ...section("Needless allowances", list(this.findings("needless"), 5, drawFinding)),
      ...section("Raised by the program", list(this.findings("raised"), 5, drawFinding)),
      ...section("Results", this.drawValues(results, null)),
      ...section("Never reached", list(unreached, 10, (span) => this.link(span))),
    );
  }

  /**
   * Selects the next site with a finding, going round.
   * @param {1 | -1} direction
   */
  goToFinding(direction) {
    const siteOf = (/** @type {Finding} */ [span]) => this.around(startOf(span), endOf(span), this.sites.length);
    const flagged = this.data.findings.map(siteOf).filter((index) => index >= 0).sort((a, b) => direction * (a - b));
    const next = flagged.find((index) => direction * (index - this.selected) > 0) ?? flagged[0];
    if (next !== undefined) this.select(next);
  }

  /**
   * Shows a site, or the overview for -1.
   * @param {number} index
   */
  select(index) {
    this.open(0);
    this.selected = Math.max(index, -1);
    this.remember(this.selected);
    this.source.mark("path", []);
    this.source.mark("selected", index < 0 ? [] : [this.sites[index][0]]);
    if (index < 0) {
      this.fillPanel((this.summary ??= this.drawSummary()));
      this.panel.scrollTop = this.summaryScroll;
      return;
    }
    const [span, rules, topics] = this.sites[index];
    this.source.reveal(span);
    const isDead = this.data.unreached.some((dead) => startOf(dead) <= startOf(span) && endOf(span) <= endOf(dead));
    const isBare = rules.length + topics.length === 0;
    const nothing = this.data.isExplored
      ? "It takes no step of its own. Press ↑ for the form around it."
      : "Nothing is known of it: the analysis was cut short, and may not have come here.";
    const steps = [button("more", () => this.goToFinding(-1), "Previous finding"), button("more", () => this.goToFinding(1), "Next finding")];
    this.fillPanel(
      element("div", { class: "moves" }, button("more", () => this.select(-1), "← Overview"), ...(this.data.findings.length > 0 ? steps : [])),
      element("h2", { class: "code" }, element("span", { class: "quiet" }, `${position(span)} `), quote(span)),
      isDead ? element("p", {}, "Never reached.") : "",
      isBare && !isDead ? element("p", { class: "quiet" }, nothing) : "",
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
    const goToAny = (/** @type {number | undefined} */ span) => span !== undefined && this.goTo(span);
    const nextLine = start < 0 ? 0 : (lineStarts[lineOf(start) + 1] ?? Infinity);
    /** @type {Record<string, () => unknown>} */
    const actions = {
      ArrowRight: () => this.select(Math.min(selected + 1, sites.length - 1)),
      ArrowLeft: () => this.select(selected - 1),
      ArrowUp: () => this.select(this.around(start, end, selected)),
      ArrowDown: () => goToAny(sites.find(([span]) => startOf(span) >= nextLine)?.[0]),
      n: () => this.goToFinding(1),
      p: () => this.goToFinding(-1),
      Escape: () => this.select(-1),
    };
    if (!(event.key in actions)) return;
    event.preventDefault();
    actions[event.key]();
  }

  /**
   * @param {GraphView} view
   * @param {number} vertex
   */
  describe(view, vertex) {
    const [term, text, span] = view.graph.vertices[vertex];
    const isState = TABS[this.tab][0] === "states";
    this.remember(vertex);
    const neighbours = (/** @type {string} */ title, /** @type {[number, string][]} */ ends) => {
      const draw = (/** @type {[number, string]} */ [other, name]) => {
        const link = button("link", () => view.select(other), element("b", {}, `${name} `), shortened(view.title(other), QUOTE_WIDTH));
        return element("div", {}, link, isState ? drawRule(this.data, name) : "");
      };
      return ends.length > 0 ? [element("h3", {}, title), list(ends, 20, draw)] : [];
    };
    const setting = { step: vertex, reveal: (/** @type {number} */ own) => this.goTo(own), complete: completion(this.data) };
    const drawEnding = (/** @type {string} */ rule) => [element("h3", {}, `A run may end here: ${rule}`), drawRule(this.data, rule)];
    this.fillPanel(
      element("p", { class: "quiet" }, "Click a box, or move with the arrow keys.", isState ? " @3:v is an address that holds v, and each … unfolds." : ""),
      term === null ? element("p", { class: "code" }, text) : element("p", { class: "term" }, drawTerm(term, setting, [], TERM_DEPTH + 1)),
      term === null ? "" : element("p", { class: "code quiet" }, text),
      span === null ? "" : element("p", {}, "In the source: ", this.link(span)),
      ...(view.graph.endings.get(vertex) ?? []).flatMap(drawEnding),
      ...neighbours("Leads to", view.edgesFrom(vertex).map(([, name, to]) => [to, name])),
      ...neighbours("Comes from", view.edgesTo(vertex).map(([from, name]) => [from, name])),
    );
  }
}

unpack().then(() => new AnalysisPage(/** @type {CommonData & AnalysisData & FlowData & StateData} */ (page)));
