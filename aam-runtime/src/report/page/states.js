// What a page says of one abstract state, beyond its term.

/**
 * @typedef {object} StateData
 * @property {Rows} uses Each use of a variable, its binder, and the address that it has unless an environment gives another.
 * @property {[vertex: number, rule: string][]} endings The final and error rules that fire in each state.
 * @property {Record<string, string[]>} rules The text of the rules of each name.
 */

const RETURN = "(return)";
const RETURN_MEANING = "No rule fires here. A tail call shares its caller's continuation, and this edge hands the value back to that caller.";

/**
 * The fast engine leaves out of an environment each binding whose address the variable alone tells.
 * @param {StateData} data
 * @returns {Completion}
 */
function completion({ uses }) {
  return (env, code) => {
    /** @type {Map<string, number>} */
    const missing = new Map();
    for (const span of code) {
      const startAt = (/** @type {number} */ index) => startOf(uses.at(index)[0]);
      for (let index = lastAtMost(uses.length, startAt, startOf(span) - 1); index < uses.length && startAt(index) < endOf(span); index++) {
        const [use, binder, address] = uses.at(index);
        const isFree = startOf(use) >= startOf(span) && (startOf(binder) < startOf(span) || startOf(binder) >= endOf(span));
        const name = `${quote(binder)} -> `;
        if (isFree && !env.texts.some((text) => text === `{${name}` || text === `, ${name}`)) missing.set(name, address);
      }
    }
    const own = env.parts.map((_, index) => env.texts[index].replace(/^(\{|, )/, ""));
    const names = [...missing.keys(), ...own].map((name, index) => (index === 0 ? "{" : ", ") + name);
    return missing.size === 0 ? env : { ...env, texts: [...names, "}"], parts: [...missing.values(), ...env.parts] };
  };
}

/**
 * The rule on an edge, as the table writes it.
 * @param {StateData} data
 * @param {string} name
 */
function drawRule({ rules }, name) {
  const texts = name === RETURN ? [RETURN_MEANING] : Object.hasOwn(rules, name) ? rules[name] : [];
  return element("div", { class: "rule quiet" }, texts.join("\n"));
}
