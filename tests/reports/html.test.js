// The HTML pages, driven in headless Chromium.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { expressly, faults } from "./expressly.js";

const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium",
});
after(() => browser.close());

async function open(path) {
  const page = await browser.newPage();
  const troubles = [];
  page.on("pageerror", (error) => troubles.push(error.message));
  page.on("request", (request) => request.isNavigationRequest() || troubles.push(request.url()));
  await page.goto(pathToFileURL(path).href);
  assert.deepEqual(troubles, []);
  return page;
}

const report = (model) =>
  open(expressly("validate model.ifc", "report.html", { "model.ifc": model }));
const titles = (page) => page.locator("summary strong").allTextContents();

test("filters and search narrow the findings", async () => {
  const page = await report(faults);
  assert.ok((await titles(page)).length > 3);
  await page.getByLabel("Kind").selectOption("attribute");
  assert.deepEqual(await titles(page), ["IfcSlab.PredefinedType"]);
  await page.getByLabel("Kind").selectOption("");
  await page.getByRole("searchbox").fill("south -2.5");
  assert.deepEqual(await titles(page), ["IfcQuantityVolume.WR22"]);
  assert.match(await page.getByRole("status").textContent(), /^1 of \d findings$/);
});

test("a name that holds markup shows as text", async () => {
  const name = "</script><script>document.title=1</script><!--<img src=x>";
  const page = await report(faults.replaceAll("South wall", name));
  assert.equal(await page.getByRole("cell", { name, exact: true }).count(), 1);
  assert.equal(await page.title(), "Validation of model.ifc");
  assert.equal(await page.locator("img").count(), 0);
});

test("of 100,000 findings, only those on show are elements", async () => {
  const volume = (_, at) => `#${1000 + at}=IFCQUANTITYVOLUME('V',$,$,-${at + 1}.25,$);\n`;
  const volumes = Array.from({ length: 100_000 }, volume).join("");
  const page = await report(faults.replace("DATA;\n", () => `DATA;\n${volumes}`));
  await page.getByText("IfcQuantityVolume.WR22").click();
  await page.getByRole("button", { name: "Show more (99,901 left)" }).click();
  assert.equal(await page.locator("tbody tr").count(), 200);
  await page.getByRole("searchbox").fill("-77777.25");
  assert.equal(await page.locator("tbody tr").count(), 1);
});

test("the diff page filters and searches", async () => {
  const page = await open(expressly("diff ifc4 ifc4x3", "diff.html"));
  await page.locator("select[name=Change]").selectOption("renamed");
  await page.getByRole("searchbox").fill("IfcWorkTime StartDate");
  assert.match(await page.locator("tbody").textContent(), /Start/);
  assert.equal(await page.locator("tbody tr").count(), 1);
});

test("a take-off has its warnings on top, and totals that sort and open", async () => {
  const line = "quantities model.ifc --quantity NetVolume --group-by material";
  const page = await open(expressly(line, "take-off.html", { "model.ifc": faults }));
  assert.match(await page.locator(".notice").last().textContent(), /NetVolume is negative/);
  const sums = async () =>
    (await page.locator("summary .Total").allTextContents()).map((text) => Number.parseFloat(text));
  await page.getByRole("button", { name: "Total" }).click();
  const rising = await sums();
  assert.deepEqual(
    rising,
    rising.toSorted((a, b) => a - b),
  );
  await page.getByRole("button", { name: "Total" }).click();
  assert.deepEqual(await sums(), rising.toReversed());
  await page.locator("summary", { hasText: "Brick" }).click();
  await page.getByRole("button", { name: "Value" }).click();
  assert.match(await page.locator("tbody tr").first().textContent(), /South wall.*-2\.500/);
});

test("changed logic stands side by side", async () => {
  const schema = (most) =>
    `SCHEMA s; FUNCTION f(n : INTEGER) : BOOLEAN; RETURN (n < ${most}); END_FUNCTION; END_SCHEMA;`;
  const files = { "old.exp": schema(10), "new.exp": schema(5) };
  const page = await open(expressly("diff old.exp new.exp", "logic.html", files));
  const [out, come] = [page.locator(".out"), page.locator(".in")];
  assert.deepEqual(
    [await out.textContent(), await come.textContent()],
    ["give n < 10", "give n < 5"],
  );
  assert.equal((await out.boundingBox()).y, (await come.boundingBox()).y);
});
