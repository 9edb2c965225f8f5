// What every page has: elements, and terms that unfold.

/**
 * A span is an index into `spans`, which holds a start and an end for each.
 * @typedef {object} CommonData
 * @property {string} source
 * @property {[name: string, start: number][]} files
 * @property {Rows} spans
 * @property {string[][]} shapes The text around a term's parts.
 * @property {Rows} versions Each is a term, the step from which it holds, a shape, a span, and whether it is an environment.
 * @property {Rows} parts The terms within each version.
 * @property {[name: string, isRows: boolean, text: string][]} packed
 * @property {string} settings
 * @property {string | null} incomplete
 */

const TERM_DEPTH = 3;
const TERM_PARTS = 6;

/**
 * @typedef {ReturnType<typeof termAt>} Outline
 * @typedef {(env: Outline, code: number[]) => Outline} Completion Gives an environment all that the code beside it uses.
 * @typedef {{step: number, reveal: (span: number) => void, complete?: Completion}} Setting
 */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string>} attributes
 * @param {...(Node | string)} children A string is always text, never markup.
 */
function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

/**
 * @param {string} kind
 * @param {() => void} action
 * @param {...(Node | string)} children
 */
function button(kind, action, ...children) {
  const made = element("button", { type: "button", class: kind }, ...children);
  made.addEventListener("click", action);
  return made;
}

/**
 * @param {number} number
 * @param {string} noun
 */
function count(number, noun) {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}

/**
 * The first items of a list, and a button for the rest.
 * @template Item
 * @param {Item[]} items
 * @param {number} most
 * @param {(item: Item) => Node} draw
 */
function list(items, most, draw) {
  const made = element("ul");
  const add = (/** @type {Item} */ item) => made.append(element("li", {}, draw(item)));
  items.slice(0, most).forEach(add);
  if (items.length > most) {
    const unfold = () => {
      rest.remove();
      items.slice(most).forEach(add);
      made.children[most].querySelector("button")?.focus();
    };
    const rest = element("li", {}, button("more", unfold, `… show all ${items.length.toLocaleString("en")}`));
    made.append(rest);
  }
  return made;
}

/**
 * Puts the heading and the warnings on the page.
 * @param {string} summary
 * @param {string[]} notes
 */
function drawHeader(summary, notes) {
  const name = page.files[0][0];
  document.title = `${name} · aam`;
  const root = document.documentElement;
  const switchTheme = () => {
    const isDark = root.dataset.theme ? root.dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
    root.dataset.theme = isDark ? "light" : "dark";
  };
  const settings = element("span", { class: "quiet" }, page.settings);
  const theme = button("theme", switchTheme, "Light / dark");
  document.body.append(element("header", {}, element("h1", {}, name), element("span", {}, summary), settings, theme));
  if (page.incomplete) {
    document.body.append(element("p", { class: "banner incomplete", role: "alert" }, `Incomplete: ${page.incomplete}`));
  }
  for (const note of notes) document.body.append(element("p", { class: "banner" }, `Note: ${note}`));
}

/**
 * A term as it is at a step.
 * @param {number} term
 * @param {number} step
 */
function termAt(term, step) {
  const start = (/** @type {number} */ version) => {
    const [own, from] = page.versions.at(version);
    return own === term ? from : (own - term) * Infinity;
  };
  const version = lastAtMost(page.versions.length, start, step);
  /** @type {[number, number, number, number | null, number]} */
  const [, , shape, span, isEnv] = page.versions.at(version);
  return { texts: page.shapes[shape], span, isEnv: isEnv === 1, parts: /** @type {number[]} */ (page.parts.at(version)) };
}

/**
 * The last index whose key is at most `limit`, or 0. The keys ascend.
 * @param {number} length
 * @param {(index: number) => number} key
 * @param {number} limit
 */
function lastAtMost(length, key, limit) {
  let [low, high] = [0, length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (key(middle) <= limit) low = middle;
    else high = middle - 1;
  }
  return low;
}

/**
 * Whether a term is an address with one term in it, which adds no depth.
 * @param {Outline} outline
 */
function isAddress({ texts, parts }) {
  return parts.length === 1 && /^@\w+:$/.test(texts[0]);
}

/**
 * A term on one line, without the addresses that hold its parts.
 * @param {number} term
 * @param {number} step
 * @returns {string}
 */
function termText(term, step, depth = TERM_DEPTH) {
  const outline = termAt(term, step);
  const { texts, parts } = outline;
  if (parts.length > 0 && depth === 0) return "…";
  if (isAddress(outline)) return termText(parts[0], step, depth - 1);
  const shown = parts.slice(0, TERM_PARTS).map((part, index) => texts[index] + termText(part, step, depth - 1));
  return shown.join("") + (parts.length > TERM_PARTS ? ", …" : "") + texts[parts.length];
}

/**
 * Syntax that is cut short unfolds to its text in the source.
 * @param {string} text
 * @param {number} span
 * @param {Setting} setting
 */
function drawSyntax(text, span, { reveal }) {
  const link = (/** @type {string} */ own) => button("syntax", () => reveal(span), own);
  const cut = text.indexOf("…");
  if (cut < 0 || startOf(span) === endOf(span)) return link(text);
  const unfold = () => made.replaceChildren(link(page.source.slice(startOf(span), endOf(span))));
  const made = element("span", {}, link(text.slice(0, cut)), button("more", unfold, "…"), link(text.slice(cut + 1)));
  return made;
}

/**
 * A term in which each `…` unfolds, and each piece of syntax leads to the source.
 * @param {number} term
 * @param {Setting} setting
 * @param {number[]} code The spans of the syntax beside it.
 * @returns {HTMLElement}
 */
function drawTerm(term, setting, code = [], depth = TERM_DEPTH, width = TERM_PARTS) {
  const outline = termAt(term, setting.step);
  const { texts, span, parts } = outline.isEnv && setting.complete ? setting.complete(outline, code) : outline;
  if (span !== null) return drawSyntax(texts[0], span, setting);
  const made = element("span", { tabindex: "-1" });
  const unfold = () => {
    const whole = drawTerm(term, setting, code, Math.max(depth, TERM_DEPTH), Infinity);
    made.replaceWith(whole);
    whole.focus();
  };
  const shown = depth === 0 ? 0 : Math.min(width, parts.length);
  const spansIn = (/** @type {number} */ part) => {
    const own = termAt(part, setting.step);
    const syntax = own.texts[0] === "[" ? own.parts.map((inner) => termAt(inner, setting.step)) : [own];
    return syntax.flatMap((each) => each.span ?? []);
  };
  const beside = setting.complete && shown > 0 && !outline.isEnv ? parts.flatMap(spansIn) : [];
  for (let index = 0; index < shown; index++) {
    const below = isAddress(outline) && !isAddress(termAt(parts[index], setting.step)) ? depth : depth - 1;
    made.append(texts[index], drawTerm(parts[index], setting, beside, below));
  }
  if (shown < parts.length) made.append(texts[shown], button("more", unfold, "…"));
  made.append(texts[parts.length]);
  return made;
}
