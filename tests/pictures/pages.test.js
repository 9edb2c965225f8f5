// The HTML pages, in Chromium.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { AWKWARD, aam, scratch } from "./aam.js";

/** @typedef {import("playwright-core").Page} Page */

const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium" });
after(() => browser.close());

/**
 * Looks at a page, which must raise no error and fetch nothing.
 * @param {string} words
 * @param {string} program
 * @param {(page: Page) => Promise<void>} look
 */
async function visit(words, program, look) {
  const file = join(scratch, "page.html");
  writeFileSync(file, aam(`${words} --format html -`, program));
  const page = await browser.newPage();
  /** @type {string[]} */
  const troubles = [];
  page.on("pageerror", (error) => troubles.push(error.message));
  page.on("console", (message) => troubles.push(message.text()));
  page.on("request", (request) => request.isNavigationRequest() || troubles.push(request.url()));
  await page.goto(pathToFileURL(file).href);
  await page.locator("main").waitFor();
  await look(page);
  await page.close();
  assert.deepEqual(troubles, []);
}

const panel = (/** @type {Page} */ page) => page.locator("aside").innerText();

/**
 * The pieces of source that have a mark.
 * @param {Page} page
 * @param {string} name
 */
const marked = (page, name) => page.evaluate((own) => [...(CSS.highlights.get(own) ?? [])].map(String), name);

/**
 * Clicks the first character of some text in the first lines of the source.
 * @param {Page} page
 * @param {string} text
 */
async function click(page, text) {
  const { x, y } = await page.evaluate((wanted) => {
    const node = /** @type {Text} */ (document.querySelector(".chunk pre:last-child")?.firstChild);
    const range = new Range();
    range.setStart(node, node.data.indexOf(wanted));
    range.setEnd(node, node.data.indexOf(wanted) + 1);
    const box = range.getBoundingClientRect();
    return { x: box.x + 0.8 * box.width, y: box.y + box.height / 2 };
  }, text);
  await page.mouse.click(x, y);
}

const press = async (/** @type {Page} */ page, /** @type {string[]} */ ...keys) => {
  for (const key of keys) await page.keyboard.press(key);
};

const MERGING = "; 𝑥 größe\r\n(define (id x) x)\r\n(id (lambda () 1))\r\n(car ((id (lambda () 2))))\r\n(cdr 5)";

test("findings and dead code are marked in the source", () =>
  visit("analyze -m scheme", MERGING, async (page) => {
    assert.deepEqual(await marked(page, "definite"), ["(car ((id (lambda () 2))))"]);
    assert.deepEqual(await marked(page, "unreached"), ["1", "(cdr 5)"]);
  }));

test("a click shows no callee that the report has ruled out", () =>
  visit("analyze -m scheme", MERGING, async (page) => {
    await click(page, "((id");
    assert.match(await panel(page), /It may call\s+\(lambda \(\) 2\) at 4:11\s+It may return/);
  }));

test("a click shows callees and values, and their paths are those of `why`", () =>
  visit("analyze -m scheme --context 0cfa", MERGING, async (page) => {
    await click(page, "((id");
    assert.match(await panel(page), /It may call\s+\(lambda \(\) 1\) at 3:5\s+\(lambda \(\) 2\) at 4:11\s+It may return\s+1\s+2/);
    await page.locator("summary").first().click();
    await page.locator("details .link").first().waitFor();
    const positions = (await page.locator("details .link .quiet").allInnerTexts()).map((text) => text.trim());
    assert.deepEqual(positions, JSON.parse(aam("why -m scheme --context 0cfa --at 4:6 --format json -", MERGING)).values[0].path);
    assert.match(await panel(page), /2:13 x\s+merges with 1 other value/);
  }));

const RECORDS = `(define-record-type a (make-a v) a? (v a-v)) (define-record-type b (make-b v) b? (v b-v))
(define (f x) (a-v x))
(f (make-a 1))
(f (make-b 2))`;

test("the path of an offending value is that of the one at fault", () =>
  visit("analyze -m scheme", RECORDS, async (page) => {
    await click(page, "(a-v x)");
    await page.locator("summary", { hasText: "record" }).first().click();
    await page.locator("details .link").first().waitFor();
    assert.match(await panel(page), /made\s*4:4 \(make-b 2\)[^]*2:12 x(?!\s+merges)/);
  }));

test("the keyboard reaches expressions, findings and graphs", () =>
  visit("analyze -m scheme", MERGING, async (page) => {
    await press(page, "n");
    assert.match(await panel(page), /definite · wrong_type/);
    await press(page, "ArrowRight", "ArrowRight");
    assert.deepEqual(await marked(page, "selected"), ["((id (lambda () 2)))"]);
    await press(page, "ArrowUp");
    assert.deepEqual(await marked(page, "selected"), ["(car ((id (lambda () 2))))"]);
    await press(page, "Tab", "Tab", "Tab", "Enter", "ArrowDown");
    assert.match(await panel(page), /\(define \(id x\) x\)[^]*Comes from\s+3:1 \+1 the program/);
  }));

test("the state graph has rule names on its edges", () =>
  visit("analyze -m cek --engine per-state --context paper:0", "((lambda (x) x) (lambda (y) y))", async (page) => {
    await page.getByRole("tab", { name: "State graph (5)" }).click();
    assert.deepEqual(await page.locator(".edge text").allTextContents(), ["start", "app", "arg", "call", "var"]);
  }));

test("a graph of over 2,000 states is whole, and only its window is drawn", () => {
  const program = "((lambda (x) x) ".repeat(800) + "(lambda (y) y)" + ")".repeat(800);
  return visit("analyze -m cek --engine widened", program, async (page) => {
    await page.getByRole("tab", { name: /State graph \([2-9]\d\d\d\)/ }).click();
    await page.locator(".graph").press("End");
    assert.match(await panel(page), /^[^]*<\(lambda \(y\) y\), \{\}, /);
    assert.ok((await page.locator(".vertex").count()) < 100);
  });
});

test("a run steps both ways, with the firing rule lit", () =>
  visit("run -m cek", "((lambda (x) x) (lambda (y) y))", async (page) => {
    const lit = [];
    for (const key of ["Home", "ArrowRight", "ArrowRight", "ArrowRight", "End", "ArrowLeft"]) {
      await page.keyboard.press(key);
      lit.push(await page.locator("[aria-current=true] th").innerText());
    }
    assert.deepEqual(lit, ["app:", "arg:", "call:", "var:", "final", "var:"]);
    assert.equal(await page.locator(".term").textContent(), "<x, {x -> ((lambda (y) y), {})}, mt>");
  }));

test("what is cut short unfolds, as it was at that step", () =>
  visit("run -m scheme", "(define v (make-vector 9 'old)) (vector-set! v 8 'new) v", async (page) => {
    const unfolded = async () => {
      while ((await page.locator(".term .more").count()) > 0) await page.locator(".term .more").first().click();
      return (await page.locator(".term").textContent()) ?? "";
    };
    await page.keyboard.press("End");
    assert.doesNotMatch((await page.locator(".term").textContent()) ?? "", /new/);
    assert.match(await unfolded(), /(old, ){8}new/);
    while (!(await page.locator("output").innerText()).endsWith("call3")) await page.keyboard.press("ArrowLeft");
    assert.match(await unfolded(), /(old, ){8}old/);
  }));

test("a page that lacks something says so", async () => {
  const omega = "((lambda (x) (x x)) (lambda (y) (y y)))";
  await visit("analyze -m cek --max-states 2", omega, async (page) => {
    assert.match(await page.getByRole("alert").innerText(), /--max-states/);
  });
  await visit("run -m scheme", "(let loop ((n 3000)) (if (> n 0) (loop (- n 1))))", async (page) => {
    assert.match(await page.getByRole("alert").innerText(), /first 10000 states.*--max-steps/);
  });
});

test("a page follows the system's colours, and can switch", () =>
  visit("analyze -m scheme", MERGING, async (page) => {
    const isDark = () => page.evaluate(() => Number(getComputedStyle(document.body).backgroundColor.match(/\d+/)?.[0]) < 128);
    assert.equal(await isDark(), false);
    await page.emulateMedia({ colorScheme: "dark" });
    assert.equal(await isDark(), true);
    await page.getByRole("button", { name: "Light / dark" }).click();
    assert.equal(await isDark(), false);
  }));

test("a program's text stays text", async () => {
  const text = AWKWARD.replace("\\N", "");
  for (const command of ["analyze", "run"]) {
    await visit(`${command} -m scheme`, `(display "${text}") (car "${text}") ; <!--`, async (page) => {
      await page.keyboard.press("End");
      assert.equal(await page.locator("img").count(), 0);
      assert.ok((await page.locator(".source").innerText()).includes(text.replace("\x1b", "\ufffd")));
    });
  }
});

test("a state shows its bindings, its continuation and its rules, on every engine", async () => {
  for (const engine of ["refined", "fast", "widened", "per-state"]) {
    await visit(`analyze -m cek --engine ${engine}`, "(((lambda (id) id) (lambda (y) y)) (lambda (z) z))", async (page) => {
      await page.getByRole("tab", { name: /State graph/ }).click();
      await page.getByRole("searchbox").fill("<id,");
      while ((await page.locator(".term .more").count()) > 0) await page.locator(".term .more").first().click();
      assert.match((await page.locator(".term").textContent()) ?? "", /<id, \{id -> .*\(lambda \(y\) y\).*ar\(\(lambda \(z\) z\).*mt/, engine);
      assert.match(await panel(page), /Leads to\s+var [^]*<x, ρ, κ> ⟼/, engine);
      await page.getByRole("searchbox").fill("final:");
      assert.match(await panel(page), /A run may end here: value/, engine);
      assert.equal(await page.locator(".vertex.final.selected").count(), 1, engine);
    });
  }
});

const LOOPS = "(define (even n) (if (= n 0) #t (odd (- n 1))))\n(define (odd n) (if (= n 0) #f (even (- n 1))))\n(define (leaf) 1)\n(define (top) (leaf) (even 9) (odd 9))\n(leaf) (top)";

test("an edge that is no rule is explained", () =>
  visit("analyze -m scheme", LOOPS, async (page) => {
    await page.getByRole("tab", { name: /State graph/ }).click();
    await page.getByRole("searchbox").fill("<");
    for (let step = 0; step < 400 && !(await panel(page)).includes("(return)"); step++) await press(page, "Enter");
    assert.match(await panel(page), /\(return\)[^]*No rule fires here/);
  }));

test("the call graph has names and a search, and ↓ keeps to its edges", () =>
  visit("analyze -m scheme", LOOPS, async (page) => {
    await page.getByRole("tab", { name: /Call graph/ }).click();
    await page.getByRole("searchbox").fill("leaf");
    assert.match(await panel(page), /Comes from\s+5:1 the program\s+4:15 top/);
    await page.locator(".graph").press("ArrowDown");
    assert.equal(await page.locator(".vertex.selected text").first().textContent(), "leaf");
  }));

test("labels cover no label, and edges run behind no box", () =>
  visit("analyze -m scheme", LOOPS, async (page) => {
    for (const name of [/Call graph/, /State graph/]) {
      await page.getByRole("tab", { name }).click();
      const clashes = await page.locator(".graph:visible").evaluate((graph) => {
        const boxes = (/** @type {string} */ query) => [...graph.querySelectorAll(query)].map((own) => /** @type {SVGGraphicsElement} */ (own).getBBox());
        const [labels, vertices] = [boxes(".edge text"), boxes(".vertex rect")];
        const meet = (/** @type {DOMRect} */ a, /** @type {DOMRect} */ b) => a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
        const points = [...graph.querySelectorAll(".edge path")].flatMap((own) => {
          const path = /** @type {SVGPathElement} */ (own);
          return Array.from({ length: 39 }, (_, index) => path.getPointAtLength(((index + 1) / 40) * path.getTotalLength()));
        });
        const hidden = points.filter(({ x, y }) => vertices.some((box) => meet(box, new DOMRect(x, y, 0, 0))));
        return [labels.length > 1, labels.filter((a) => labels.some((b) => a !== b && meet(a, b))).length, hidden.length];
      });
      assert.deepEqual(clashes, [true, 0, 0]);
    }
  }));

test("a click on a call's name means the call, and only the values at fault are listed", () =>
  visit("analyze -m scheme", "(< 12345 'odd)", async (page) => {
    await click(page, "<");
    assert.match(await panel(page), /It may fail \(wrong_type\) on\s+odd\s+Rules/);
  }));

test("code that an incomplete analysis has not come to says so", () =>
  visit("analyze -m scheme --max-states 2", "(display 1)\n(display 2)\n(display (list 3))", async (page) => {
    await click(page, "(list");
    assert.match(await panel(page), /the analysis was cut short/);
  }));

test("the place stays through findings, tabs, Back and a reload", () => {
  const lines = Array.from({ length: 30 }, (_, index) => `(define (f${index}) (car ${index}))\n\n\n\n\n`);
  return visit("analyze -m scheme", lines.join(""), async (page) => {
    await press(page, "n");
    assert.deepEqual(await marked(page, "selected"), ["(car 0)"]);
    await press(page, "Escape");
    await page.getByRole("button", { name: /show all 30/ }).first().click();
    await page.getByRole("button", { name: /\(car 25\)/ }).first().click();
    await page.getByRole("button", { name: "Overview" }).click();
    assert.ok((await page.locator("aside").evaluate((own) => own.scrollTop)) > 0);
    await page.getByRole("button", { name: /\(car 25\)/ }).first().click();
    await page.getByRole("button", { name: "Next finding" }).click();
    await page.getByRole("tab", { name: /Call graph/ }).click();
    await page.getByRole("tab", { name: "Source" }).click();
    assert.deepEqual(await marked(page, "selected"), ["(car 26)"]);
    await page.reload();
    await page.locator("main").waitFor();
    assert.deepEqual(await marked(page, "selected"), ["(car 26)"]);
    assert.ok((await page.locator(".source").evaluate((own) => own.scrollTop)) > 0);
    for (let step = 0; step < 3; step++) await page.goBack();
    await page.locator("aside h2", { hasText: "(car 25)" }).waitFor();
  });
});

test("each loaded file has a heading", () => {
  const file = join(scratch, "loaded.scm");
  writeFileSync(file, "(define (f) (car 1))");
  return visit("analyze -m scheme", `(load "${file}")\n(f)`, async (page) => {
    assert.deepEqual(await page.locator(".source h2").allInnerTexts(), ["<stdin>", file]);
    assert.deepEqual(await marked(page, "definite"), ["(car 1)"]);
  });
});

test("a long run with a growing heap has a page, whose state is whole in a narrow window", () =>
  visit("run -m scheme --max-steps 99999", "(let loop ((n 4000) (all '())) (if (> n 0) (loop (- n 1) (cons n all)) (car all)))", async (page) => {
    await page.setViewportSize({ width: 360, height: 480 });
    await press(page, "End", "ArrowLeft", "ArrowLeft");
    assert.match(await page.locator("output").innerText(), /of [4-9]\d{4}/);
    assert.ok(await page.locator(".state").evaluate((own) => own.scrollHeight <= own.clientHeight && own.scrollWidth <= own.clientWidth));
  }));

test("long syntax in a state unfolds", () => {
  const program = "((lambda (first) (first (lambda (second) (second first)))) (lambda (third) third))";
  return visit("analyze -m cek", program, async (page) => {
    await page.getByRole("tab", { name: /State graph/ }).click();
    await press(page, "ArrowDown");
    await page.locator(".term .more").first().click();
    assert.ok((await page.locator(".term").textContent())?.includes(program));
  });
});
