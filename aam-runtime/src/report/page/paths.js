// The way that a value takes. A page cannot hold every path, so it holds the flow graph and
// searches that on demand, as `query/paths.rs` does for `aam why`.

/**
 * @typedef {[from: number | null, only: number | null, at: number | null, binder: number | null]} Inflow
 * @typedef {[place: number | null, isBinder: number, set: number | null]} FlowNode
 * @typedef {[first: number, length: number]} Run Values with consecutive numbers.
 * @typedef {object} FlowData
 * @property {Rows} nodes Each is a `FlowNode`.
 * @property {Rows} inflows For each node, its `Inflow`s.
 * @property {Rows} sets For each set, its `Run`s.
 * @property {[text: string, span: number | null, rank: number][]} values
 * @property {number} culprits How many of the first values each stand for one term of another value.
 * @typedef {{span: number, role: string, merges: number}} Step
 */

/** Of more than this many returns in a row, a path shows the first and the last. */
const LONGEST_RETURN = 16;

/**
 * The values of a set, in the order in which they are shown.
 * @param {FlowData} flows
 * @param {number} set
 */
function members({ sets, values }, set) {
  const runs = /** @type {Run[]} */ (sets.records(set, 2));
  const all = runs.flatMap(([first, length]) => Array.from({ length }, (_, index) => first + index));
  return all.sort((a, b) => values[a][2] - values[b][2]);
}

/**
 * How many values of a set read differently.
 * @param {FlowData} flows
 * @param {number} set
 */
function sizeOf({ sets, culprits }, set) {
  const runs = /** @type {Run[]} */ (sets.records(set, 2));
  return runs.reduce((sum, [first, length]) => sum + Math.max(0, first + length - Math.max(first, culprits)), 0);
}

/**
 * Each node on a shortest way to one of the ends, with the inflow by which the value enters it.
 * @param {FlowData} flows
 * @param {number[]} ends
 * @param {number} value
 */
function chain({ nodes, inflows, sets }, ends, value) {
  /** @type {boolean[]} */
  const holding = [];
  const covers = (/** @type {Run} */ [first, length]) => first <= value && value < first + length;
  const holds = (/** @type {number | null} */ set) => set === null || (holding[set] ??= sets.records(set, 2).some(covers));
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
 * @param {[number, Inflow][]} links
 */
function withoutLongReturns({ nodes }, links) {
  const onlyReturns = links.map(([node, [from, , at]]) => from !== null && at === null && !nodes.at(node)[1]);
  const kept = [];
  for (let index = 0; index < links.length; ) {
    let end = index;
    while (onlyReturns[end]) end++;
    kept.push(links[index]);
    index = end - index > LONGEST_RETURN ? end - 1 : index + 1;
  }
  return kept;
}

/**
 * How many values each link's node holds. One with no place counts for no more than reach the next place.
 * @param {FlowData} flows
 * @param {[number, Inflow][]} links
 */
function sizesAlong(flows, links) {
  let most = Infinity;
  const backwards = [...links].reverse().map(([node]) => {
    const [place, , set] = /** @type {FlowNode} */ (flows.nodes.at(node));
    if (set === null) return null;
    const own = sizeOf(flows, set);
    if (place !== null) most = own;
    return Math.min(own, most);
  });
  return backwards.reverse();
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
  const links = withoutLongReturns(flows, chain(flows, ends, value));
  add(flows.values[value][1] ?? links[0]?.[1][2] ?? null, "made");
  const sizes = sizesAlong(flows, links);
  let size = 1;
  for (const [index, [node, [from, , at, binder]]] of links.entries()) {
    const [place, isBinder] = /** @type {FlowNode} */ (flows.nodes.at(node));
    const own = sizes[index] ?? size;
    const merges = from !== null || flows.inflows.records(node, 4).length > 1 ? Math.max(0, own - size) : 0;
    add(binder, "bound");
    add(at, "passed", place === null ? merges : 0);
    add(place, isBinder ? "bound" : "returned", merges);
    size = own;
  }
  add(end, "passed");
  /** @type {Set<number>} */
  const seen = new Set();
  const isNews = (/** @type {Step} */ { span, role }) => (span !== end || role === "made") && !seen.has(span) && seen.add(span);
  return steps.filter((step, index) => index === steps.length - 1 || isNews(step));
}
