// Shows the page's data: a summary, then groups of rows, searched and filtered.

/**
 * @typedef {{ title: string, badge: string, note: string, rows: string[][] }} Group
 * @typedef {{ label: string, value: number, tone: string | null }} Figure
 * @typedef {{ title: string, lines: string[], figures: Figure[], noun: string, columns: string[],
 *   shown: number[], filters: number[], groups: Group[] }} Page
 */

/** How many rows a group shows at a time. */
const STEP = 100;

/** @type {Page} */
const page = JSON.parse(document.getElementById("data")?.textContent ?? "");

/**
 * A new element. Strings among the children become text, never markup.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
function make(tag, className, ...children) {
  const element = document.createElement(tag);
  element.className = className;
  for (const child of children) element.append(child);
  return element;
}

/** @param {number} value */
const number = (value) => value.toLocaleString("en");

/** @param {number} column */
function filterOn(column) {
  /** @type {Set<string>} */
  const values = new Set();
  for (const group of page.groups) {
    for (const row of group.rows) if (row[column]) values.add(row[column]);
  }
  const select = make("select", "");
  select.name = page.columns[column];
  select.append(new Option("all", ""));
  for (const value of [...values].sort()) select.append(new Option(value, value));
  select.addEventListener("change", update);
  return { column, select };
}

/**
 * @param {string[][]} rows
 * @returns {Node[]}
 */
function table(rows) {
  const headings = page.shown.map((column) => make("th", "", page.columns[column]));
  const body = make("tbody", "");
  const more = make("button", "");
  const extend = () => {
    for (const row of rows.slice(body.rows.length, body.rows.length + STEP)) {
      const cells = page.shown.map((column) => make("td", page.columns[column], row[column]));
      body.append(make("tr", "", ...cells));
    }
    more.hidden = body.rows.length === rows.length;
    more.textContent = `Show more (${number(rows.length - body.rows.length)} left)`;
  };
  more.addEventListener("click", extend);
  extend();
  const head = make("thead", "", make("tr", "", ...headings));
  return [make("div", "scroll", make("table", "", head, body)), more];
}

/**
 * @param {Group} group
 * @param {string[][]} rows
 * @param {boolean} open
 */
function section(group, rows, open) {
  const summary = make(
    "summary",
    "",
    make("span", `badge ${group.badge}`, group.badge),
    make("strong", "", group.title),
    make("span", "count", number(rows.length)),
    make("span", "note", group.note),
  );
  const details = make("details", "", summary);
  const fill = () => details.children.length === 1 && details.append(...table(rows));
  details.addEventListener("toggle", fill);
  details.open = open;
  if (open) fill();
  return details;
}

/** The text that a search looks in, by group and row; made for the first search. */
let texts = /** @type {string[][] | undefined} */ (undefined);

function update() {
  const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
  if (words.length > 0) {
    texts ??= page.groups.map((group) =>
      group.rows.map((row) => `${group.title} ${row.join(" ")}`.toLowerCase()),
    );
  }
  const chosen = filters
    .filter(({ select }) => select.value)
    .map((f) => ({ ...f, value: f.select.value }));
  const sections = document.createDocumentFragment();
  let [count, total] = [0, 0];
  page.groups.forEach((group, at) => {
    const rows = group.rows.filter(
      (row, index) =>
        chosen.every(({ column, value }) => row[column] === value) &&
        words.every((word) => texts?.[at][index].includes(word)),
    );
    if (rows.length > 0) sections.append(section(group, rows, count + rows.length <= STEP));
    count += rows.length;
    total += group.rows.length;
  });
  status.textContent =
    total === 0 ? `No ${page.noun}.` : `${number(count)} of ${number(total)} ${page.noun}`;
  results.replaceChildren(sections);
}

const search = make("input", "");
search.type = "search";
search.placeholder = `Search ${page.noun}`;
search.ariaLabel = search.placeholder;
search.addEventListener("input", update);
const filters = page.filters.map(filterOn);
const status = make("p", "status");
status.role = "status";
const results = make("main", "");
const figures = page.figures.map(({ label, value, tone }) =>
  make("div", (value > 0 && tone) || "", make("b", "", number(value)), label),
);
const labels = filters.map(({ select }) => make("label", "", select.name, select));

document.body.append(
  make("h1", "", page.title),
  make("pre", "lines", page.lines.join("\n")),
  make("div", "figures", ...figures),
  make("div", "controls", search, ...labels),
  status,
  results,
);
update();
