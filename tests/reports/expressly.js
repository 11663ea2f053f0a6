// Runs the debug build, or $EXPRESSLY, in a folder of its own.

import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const checkout = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const folder = mkdtempSync(join(tmpdir(), "expressly-"));
process.on("exit", () => rmSync(folder, { recursive: true }));

export const faults = readFileSync(checkout("examples/house-with-faults.ifc"), "utf8");

/** Writes `files`, runs the command line `line`, and gives the path of its `output`. */
export function expressly(line, output, files = {}) {
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  const program = process.env.EXPRESSLY ?? checkout("target/debug/expressly");
  const { error } = spawnSync(program, [...line.split(" "), "-o", output], { cwd: folder });
  if (error) throw error;
  return join(folder, output);
}
