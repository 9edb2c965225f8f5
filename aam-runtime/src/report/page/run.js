// The page of a run.

/**
 * @typedef {[number: number, heading: string, left: string, isCase: boolean, right: string, clauses: string, summary: string]} Rule
 * @typedef {[term: number, rule: number | null, span: number | null, printed: number, time: string]} State
 * @typedef {object} RunData
 * @property {string} outcome
 * @property {string} output
 * @property {Rule[]} rules
 * @property {State[]} states Each with the rule that fires in it, and where.
 */

class RunPage {
  /** @param {RunData} data */
  constructor(data) {
    this.data = data;
    this.step = 0;
    this.last = data.states.length - 1;
    this.source = new SourceView();
    this.state = element("div", { class: "state", role: "region", "aria-label": "State", tabindex: "0" });
    this.counter = element("output", { "aria-live": "polite" });
    this.slider = element("input", { type: "range", min: "0", max: String(this.last), "aria-label": "Step" });
    this.slider.addEventListener("input", () => this.show(Number(this.slider.value)));
    this.rows = new Map(data.rules.map((rule) => [rule[0], this.drawRule(rule)]));
    const table = element("aside", { class: "rules", tabindex: "0", "aria-label": "Table" });
    table.append(element("table", {}, ...this.rows.values()));

    /** @type {[string, string, () => number][]} */
    const moves = [
      ["Home", "First", () => 0],
      ["ArrowLeft", "← Back", () => this.step - 1],
      ["ArrowRight", "Next →", () => this.step + 1],
      ["End", "Last", () => this.last],
    ];
    const buttons = moves.map(([, name, target]) => button("step", () => this.show(target()), name));
    document.addEventListener("keydown", (event) => {
      const move = moves.find(([key]) => key === event.key);
      if (!move || event.altKey || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      this.show(move[2]());
    });
    drawHeader(data.outcome, []);
    document.body.append(
      element("nav", { class: "steps" }, ...buttons, this.slider, this.counter),
      element("main", {}, element("div", { class: "view" }, this.state, this.source.root), table),
    );
    this.show(0);
  }

  /** @param {Rule} rule */
  drawRule([, heading, left, isCase, right, clauses, summary]) {
    const text = element("td", {}, element("span", {}, left), " ", element("span", {}, `${isCase ? "=" : "⟼"} ${right}`));
    if (clauses) text.append(" ", element("span", { class: "quiet" }, clauses));
    return element("tr", { title: summary }, element("th", { scope: "row" }, heading), text);
  }

  /** @param {number} wanted */
  show(wanted) {
    const step = (this.step = Math.max(0, Math.min(wanted, this.last)));
    const [term, rule, span, printed, time] = this.data.states[step];
    const reveal = (/** @type {number} */ own) => (this.source.mark("selected", [own]), this.source.reveal(own));
    const row = rule === null ? undefined : this.rows.get(rule);
    const name = row?.firstChild?.textContent?.replace(/:$/, "");
    this.slider.value = String(step);
    this.counter.value = `step ${step} of ${this.last}${name ? `: ${name}` : ""}`;
    for (const own of this.rows.values()) own.setAttribute("aria-current", String(own === row));
    // Only the table scrolls, so that the state stays in sight in a narrow window.
    const table = row?.closest("aside");
    if (row && table && (row.offsetTop < table.scrollTop || row.offsetTop + row.offsetHeight > table.scrollTop + table.clientHeight)) {
      table.scrollTop = row.offsetTop - table.clientHeight / 3;
    }
    if (span === null) this.source.mark("selected", []);
    else reveal(span);
    const output = this.data.output.slice(0, printed);
    this.state.replaceChildren(
      element("p", { class: "term" }, drawTerm(term, { step, reveal })),
      time ? element("p", { class: "quiet" }, time) : "",
      ...(output ? [element("h3", {}, "Output so far"), element("pre", {}, output)] : []),
    );
  }
}

unpack().then(() => new RunPage(/** @type {CommonData & RunData} */ (page)));
