// The way that a value takes. A page cannot hold every path, so it holds the flow graph and
// searches that on demand, as `flows.rs` does for `aam why`.

/**
 * @typedef {[from: number | null, only: number | null, at: number | null, binder: number | null]} Inflow
 * @typedef {[place: number | null, isBinder: number, set: number | null]} FlowNode
 * @typedef {object} FlowData
 * @property {Rows} nodes Each is a `FlowNode`.
 * @property {Rows} inflows For each node, its `Inflow`s.
 * @property {number[][]} sets
 * @property {[text: string, span: number | null][]} values
 * @property {number} culprits How many of the first values each stand for one term of another value.
 * @typedef {{span: number, role: string, merges: number}} Step
 */

/**
 * Each node on a shortest way to one of the ends, with the inflow by which the value enters it.
 * @param {FlowData} flows
 * @param {number[]} ends
 * @param {number} value
 */
function chain({ nodes, inflows, sets }, ends, value) {
  const holding = sets.map((set) => set.includes(value));
  const holds = (/** @type {number | null} */ set) => set === null || holding[set];
  /** @type {Map<number, [number, Inflow] | undefined>} A map also visits the keys that are added meanwhile. */
  const onward = new Map(ends.map((end) => [end, undefined]));
  for (const node of onward.keys()) {
    for (const inflow of /** @type {Inflow[]} */ (inflows.records(node, 4))) {
      const [from, only] = inflow;
      if (!holds(only)) continue;
      if (from === null) {
        /** @type {[number, Inflow][]} */
        const links = [[node, inflow]];
        for (let link = onward.get(node); link; link = onward.get(link[0])) links.push(link);
        return links;
      }
      if (!onward.has(from) && holds(nodes.at(from)[2])) onward.set(from, [node, inflow]);
    }
  }
  return [];
}

/**
 * @param {FlowData} flows
 * @param {number[]} ends
 * @param {number} value
 * @param {number | null} end The span to which the ends belong.
 */
function path(flows, ends, value, end) {
  /** @type {Step[]} */
  const steps = [];
  const add = (/** @type {number | null} */ span, /** @type {string} */ role, merges = 0) => {
    const last = steps.at(-1);
    if (span === null || startOf(span) === endOf(span)) return;
    if (last?.span === span) last.merges += merges;
    else steps.push({ span, role, merges });
  };
  const links = chain(flows, ends, value);
  add(flows.values[value][1] ?? links[0]?.[1][2] ?? null, "made");
  let size = 1;
  for (const [node, [from, , at, binder]] of links) {
    const [place, isBinder, set] = /** @type {FlowNode} */ (flows.nodes.at(node));
    const own = set === null ? size : flows.sets[set].filter((own) => own >= flows.culprits).length;
    const merges = from !== null || flows.inflows.records(node, 4).length > 1 ? Math.max(0, own - size) : 0;
    add(binder, "bound");
    add(at, "passed", place === null ? merges : 0);
    add(place, isBinder ? "bound" : "returned", merges);
    size = own;
  }
  add(end, "passed");
  return steps;
}
