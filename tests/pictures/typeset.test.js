// Graphviz and pdflatex accept what the command writes.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { AWKWARD, aam, root, scratch } from "./aam.js";

const svg = (/** @type {string} */ input) => execFileSync("dot", ["-Tsvg"], { input, encoding: "utf8", maxBuffer: 1 << 28 });

test("Graphviz draws both graphs of a sample of each machine", () => {
  for (const machine of readdirSync(join(root, "machines/samples"))) {
    const sample = `machines/samples/${machine}/${readdirSync(join(root, "machines/samples", machine))[0]}`;
    for (const graph of ["states", "calls"]) {
      assert.match(svg(aam(`analyze --max-states 150 --format dot --graph ${graph} ${sample}`)), /class="node"/);
    }
  }
});

test("a program's text stays text in a graph", () => {
  const drawn = svg(aam("analyze -m scheme --format dot --graph calls -", String.raw`((lambda () "&lt;\\N\""))`));
  assert.ok(drawn.includes(String.raw`(lambda () &quot;&amp;lt;\\N\&quot;&quot;)`), drawn);
  assert.doesNotMatch(svg(aam("analyze -m scheme --format dot -", `"${AWKWARD.replace("\\N", "")}"`)), /<img/);
});

for (const machine of aam("machines").trim().split("\n").map((line) => line.split(" ")[0])) {
  test(`pdflatex sets ${machine} at every stage, within the margins`, () => {
    for (const stage of ["written", "store", "pointer", "timed", "abstract"]) {
      writeFileSync(join(scratch, "table.tex"), aam(`show ${machine} --stage ${stage} --format latex`));
      const log = execFileSync("pdflatex", ["-halt-on-error", "-draftmode", "table.tex"], { cwd: scratch, encoding: "utf8" });
      assert.doesNotMatch(log, /Overfull \\hbox|Missing character/, stage);
    }
  });
}
