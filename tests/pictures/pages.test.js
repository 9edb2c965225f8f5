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
    const press = async (/** @type {string[]} */ ...keys) => {
      for (const key of keys) await page.keyboard.press(key);
    };
    await press("Tab", "Tab", "Tab", "Tab", "Tab", "n");
    assert.match(await panel(page), /definite · wrong_type/);
    await press("ArrowRight", "ArrowRight");
    assert.deepEqual(await marked(page, "selected"), ["((id (lambda () 2)))"]);
    await press("ArrowUp");
    assert.deepEqual(await marked(page, "selected"), ["(car ((id (lambda () 2))))"]);
    await press("Shift+Tab", "Shift+Tab", "Enter", "Tab", "Tab", "ArrowDown");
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
