// Runs the command that `cargo test` built, or the one that `AAM` names.

import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after } from "node:test";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("../..", import.meta.url));
export const scratch = mkdtempSync(join(tmpdir(), "aam-pictures-"));
after(() => rmSync(scratch, { recursive: true }));

/** Text that means something to HTML, DOT and a terminal. */
export const AWKWARD = String.raw`</script><img src=x onerror=alert(1)>&lt;\\%\N` + "\x1b[31m";

/** @param {string} words */
export function aam(words, input = "") {
  const command = process.env.AAM ?? join(process.env.CARGO_TARGET_DIR ?? join(root, "target"), "debug/aam");
  const { stdout, stderr, status } = spawnSync(command, words.split(" "), { input, cwd: root, encoding: "utf8", maxBuffer: 1 << 28 });
  if (status === null || status === 2) throw new Error(`aam ${words}: ${stderr}`);
  return stdout;
}
