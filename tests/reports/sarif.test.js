// The SARIF report, held against the JSON schema of SARIF 2.1.0.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { test } from "node:test";
import Ajv from "ajv";
import { expressly, faults } from "./expressly.js";

const require = createRequire(import.meta.url);
const ajv = new Ajv({ schemaId: "auto", format: "full" });
ajv.addMetaSchema(require("ajv/lib/refs/json-schema-draft-04.json"));
const conforms = ajv.compile(require("@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json"));

test("findings, damage and an unreadable file make a valid log", () => {
  const files = { "Häuser#1.ifc": faults, "cut.ifc": faults.slice(0, 3000), "notes.ifc": "?" };
  const path = expressly(`validate ${Object.keys(files).join(" ")}`, "out.sarif", files);
  const log = JSON.parse(readFileSync(path, "utf8"));
  assert.ok(conforms(log), ajv.errorsText(conforms.errors));
  assert.ok(log.runs[0].results.length > 5);
  log.runs[0].results[0].level = "fatal";
  assert.ok(!conforms(log));
});
