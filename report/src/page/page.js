// Shows the page's data: a summary, then groups of rows, searched and filtered.

/**
 * @typedef {{ label: string, value: number | null, text: string, share: number }} Amount
 * @typedef {{ title: string, badge: string, note: string, rows: string[][], amount?: Amount,
 *   comparisons?: Record<string, [string[], string]> }} Group
 * @typedef {{ tone: string, text: string, items: string[] }} Notice
 * @typedef {{ label: string, value: number, tone: string | null }} Figure
 * @typedef {{ title: string, lines: string[], figures: Figure[], noun: string, columns: string[],
 *   shown: number[], filters: number[], groups: Group[], notices?: Notice[] }} Page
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

const collator = new Intl.Collator("en", { numeric: true });

/**
 * Numbers by their values, and other text as people sort it.
 * @param {string | number} a
 * @param {string | number} b
 */
function compare(a, b) {
  const difference = Number(a) - Number(b);
  return Number.isNaN(difference) ? collator.compare(String(a), String(b)) : difference;
}

/**
 * Headings that sort by their column, and the other way at a second click.
 * @param {"th" | "span"} tag
 * @param {string[]} names
 * @param {(column: number, sign: number) => void} sort
 */
function sorters(tag, names, sort) {
  const headings = names.map((name, column) => {
    const button = make("button", "", name);
    const heading = make(tag, name, button);
    button.addEventListener("click", () => {
      const sign = heading.ariaSort === "ascending" ? -1 : 1;
      for (const other of headings) other.ariaSort = null;
      heading.ariaSort = sign > 0 ? "ascending" : "descending";
      sort(column, sign);
    });
    return heading;
  });
  return headings;
}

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

const comparisons = new Map(
  page.groups.flatMap(({ rows, comparisons }) =>
    Object.entries(comparisons ?? {}).map(([at, comparison]) => [rows[Number(at)], comparison]),
  ),
);

/**
 * A row with the old lines on the left and the new ones on the right.
 * @param {[string[], string]} comparison
 */
function sideBySide([lines, remark]) {
  /** @type {HTMLElement[][]} */
  const [left, right] = [[], []];
  const level = () => {
    while (left.length < right.length) left.push(make("pre", ""));
    while (right.length < left.length) right.push(make("pre", ""));
  };
  for (const line of lines) {
    if (line[0] === " ") level();
    if (line[0] !== "+") left.push(make("pre", line[0] === "-" ? "out" : "", line.slice(1)));
    if (line[0] !== "-") right.push(make("pre", line[0] === "+" ? "in" : "", line.slice(1)));
  }
  level();
  const sides = make("div", "sides", ...left.flatMap((line, at) => [line, right[at]]));
  const cell = make("td", "", sides, make("span", "note", remark));
  cell.colSpan = page.shown.length;
  return make("tr", "comparison", cell);
}

/**
 * @param {string[][]} rows
 * @returns {Node[]}
 */
function table(rows) {
  const names = page.shown.map((column) => page.columns[column]);
  const headings = sorters("th", names, (at, sign) => {
    rows.sort((a, b) => sign * compare(a[page.shown[at]], b[page.shown[at]]));
    body.replaceChildren();
    count = 0;
    extend();
  });
  const body = make("tbody", "");
  const more = make("button", "");
  let count = 0;
  const extend = () => {
    for (const row of rows.slice(count, count + STEP)) {
      const cells = page.shown.map((column) => make("td", page.columns[column], row[column]));
      body.append(make("tr", "", ...cells));
      const comparison = comparisons.get(row);
      if (comparison) body.append(sideBySide(comparison));
      count += 1;
    }
    more.hidden = count === rows.length;
    more.textContent = `Show more (${number(rows.length - count)} left)`;
  };
  more.addEventListener("click", extend);
  extend();
  const head = make("thead", "", make("tr", "", ...headings));
  return [make("div", "scroll", make("table", "", head, body)), more];
}

/**
 * The line of a group that is a total. It stays that of all its rows, however few are on show.
 * @param {Group} group
 * @param {Amount} amount
 * @param {number} shown
 */
function totalLine(group, amount, shown) {
  const bar = make("i", "");
  bar.style.width = `${amount.share * 100}%`;
  const all = group.rows.length;
  return make(
    "summary",
    "total",
    make("strong", "", group.title),
    make("span", "", amount.label, " ", make("span", "note", group.note)),
    make("span", "bar", bar),
    make("span", "Total", amount.text),
    make("span", "Rows", shown < all ? `${number(shown)} of ${number(all)}` : number(all)),
  );
}

function totalsHead() {
  /** @type {((group: Group) => string | number)[]} */
  const keys = [
    (group) => group.title,
    (group) => group.amount?.label ?? "",
    (group) => group.amount?.share ?? 0,
    (group) => group.amount?.value ?? 0,
    (group) => group.rows.length,
  ];
  const headings = sorters("span", ["Group", "Quantity", "Share", "Total", "Rows"], (at, sign) => {
    page.groups.sort((a, b) => sign * compare(keys[at](a), keys[at](b)));
    texts = undefined;
    update();
  });
  return make("div", "total", ...headings);
}

/** @param {Notice} notice */
function notice({ tone, text, items }) {
  const heading = [make("span", `badge ${tone}`, tone), text];
  if (items.length === 0) return make("p", "notice", ...heading);
  const details = make("details", "notice", make("summary", "", ...heading));
  const list = () => details.append(make("pre", "lines", items.join("\n")));
  details.addEventListener("toggle", list, { once: true });
  return details;
}

/**
 * @param {Group} group
 * @param {string[][]} rows
 * @param {boolean} open
 */
function section(group, rows, open) {
  const summary = group.amount
    ? totalLine(group, group.amount, rows.length)
    : make(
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

/** @param {Group} group */
const heading = ({ title, amount, note }) => (amount ? `${title} ${amount.label} ${note}` : title);

function update() {
  const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
  if (words.length > 0) {
    texts ??= page.groups.map((group) =>
      group.rows.map((row) => `${heading(group)} ${row.join(" ")}`.toLowerCase()),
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
    const open = !group.amount && count + rows.length <= STEP;
    if (rows.length > 0) sections.append(section(group, rows, open));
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
  ...(page.notices ?? []).map(notice),
  make("pre", "lines", page.lines.join("\n")),
  make("div", "figures", ...figures),
  make("div", "controls", search, ...labels),
  status,
  ...(page.groups.some((group) => group.amount) ? [totalsHead()] : []),
  results,
);
update();
