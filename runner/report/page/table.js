// A sortable table that holds one page of its rows at a time, and so stays quick however many there are.

const PAGE_ROWS = 30;
const inOrder = new Intl.Collator("en", { numeric: true }).compare;

/** A mean comes with the number of solves that it covers, and of all solves. */
const valueOf = (cell) => (Array.isArray(cell) ? cell[0] : cell);

/** These are left out of a table in which they are empty throughout. */
const OPTIONAL = ["cpu_seconds", "excluded_seconds", "flags"];

class Sheet {
  constructor({ search = false, empty = () => "Nothing matches the filters." } = {}) {
    Object.assign(this, { empty, page: 0, sorted: null, descending: false, keep: () => true });
    this.search = search && make("input", { type: "search", placeholder: "Search", ariaLabel: "Search" });
    if (search) this.search.oninput = () => this.filter(this.keep);
    [this.title, this.caption, this.head, this.body] = [make("h2"), make("p", { className: "caption" }), make("tr"), make("tbody")];
    this.pager = make("div", { className: "pager" });
    this.element = make("div", {},
      make("div", { className: "heading" }, this.title, this.search),
      this.caption,
      make("div", { className: "sheet" }, make("table", {}, make("thead", {}, this.head), this.body)),
      this.pager);
  }

  /** Takes new rows, and keeps the reader's order. `outputs` says, by row, where its output is found. */
  load(table, hide = [], outputs = {}) {
    [this.title.textContent, this.caption.textContent] = [table.title, table.caption];
    this.rows = table.rows.map((cells, number) => {
      const row = { number, output: outputs[number] };
      table.columns.forEach(([key], place) => (row[key] = cells[place]));
      return row;
    });
    const used = (key) => !OPTIONAL.includes(key) || this.rows.some((row) => (valueOf(row[key]) ?? "") !== "");
    this.columns = table.columns.map(([key, label, kind]) => ({ key, label, kind })).filter(({ key }) => !hide.includes(key) && used(key));
    this.head.replaceChildren(...this.columns.map(({ key, label, kind }) =>
      make("th", { className: kind in FORMATS ? "right" : "" }, make("button", { onclick: () => this.sortBy(key) }, label))));
    this.sort();
  }

  /** Turns to the first page, unless it is to `stay`. */
  filter(keep, stay = false) {
    const words = this.search ? this.search.value.toLowerCase().split(/\s+/).filter(Boolean) : [];
    const matches = (row) => {
      const text = [row.instance, row.method, row.status, row.stop, row.flags].join(" ").toLowerCase();
      return words.every((word) => text.includes(word));
    };
    this.keep = keep;
    this.shown = this.rows.filter((row) => keep(row) && (!words.length || matches(row)));
    this.turnTo(stay ? Math.max(0, Math.min(this.page, Math.ceil(this.shown.length / PAGE_ROWS) - 1)) : 0);
  }

  sortBy(key) {
    this.descending = this.sorted === key && !this.descending;
    this.sorted = key;
    this.sort();
    this.filter(this.keep);
  }

  /** Empty cells come last either way. */
  sort() {
    const column = this.columns.find(({ key }) => key === this.sorted);
    if (!column) return;
    const compare = column.kind in FORMATS ? (a, b) => a - b : inOrder;
    this.rows.sort((one, other) => {
      const [a, b] = [valueOf(one[column.key]), valueOf(other[column.key])];
      if (a === null || b === null) return (a === null) - (b === null);
      return (this.descending ? compare(b, a) : compare(a, b)) || one.number - other.number;
    });
    const order = this.descending ? "descending" : "ascending";
    this.columns.forEach((each, place) => this.head.children[place].setAttribute("aria-sort", each === column ? order : "none"));
  }

  turnTo(page) {
    this.page = page;
    const first = page * PAGE_ROWS;
    const rows = this.shown.slice(first, first + PAGE_ROWS);
    const group = (row) => JSON.stringify([row?.model, row?.size, row?.instance, row?.criterion]);
    this.body.replaceChildren(...rows.map((row, place) => {
      const line = make("tr", {}, ...this.columns.map((column) => cellOf(row, column)));
      line.classList.toggle("first", !this.sorted && group(row) !== group(rows[place - 1]));
      line.classList.toggle("whole", row.size === "all" && "solves" in row);
      return line;
    }));
    if (!rows.length) this.body.append(make("tr", {}, make("td", { colSpan: this.columns.length }, this.empty())));
    const last = first + rows.length;
    this.pager.hidden = this.shown.length <= PAGE_ROWS;
    this.pager.replaceChildren(
      `${whole.format(first + 1)}–${whole.format(last)} of ${whole.format(this.shown.length)}`,
      make("button", { disabled: !page, onclick: () => this.turnTo(page - 1) }, "Previous"),
      make("button", { disabled: last >= this.shown.length, onclick: () => this.turnTo(page + 1) }, "Next"),
    );
  }
}

function cellOf(row, { key, kind }) {
  const cell = row[key];
  const value = valueOf(cell);
  if (kind in FORMATS) {
    const faint = value === null || (value === 0 && kind === "count" && key !== "seed");
    const bad = value > 0 && (key === "failed" || key === "unsolved");
    const partial = Array.isArray(cell) && value !== null && cell[1] < cell[2];
    return make("td", { className: `right${faint ? " faint" : ""}${bad ? " bad" : ""}` },
      value === null ? "–" : FORMATS[kind](value),
      partial && make("small", { title: `the mean of ${cell[1]} of ${cell[2]} solves` }, ` (${cell[1]})`));
  }
  if (kind === "method") return make("td", {}, methodName(value));
  if (kind === "instance") {
    return make("td", { title: value }, make("button", { className: "link", onclick: () => showInstance(value) }, value));
  }
  if (kind === "status") {
    const explained = row.output !== undefined;
    const properties = { className: `status ${value}`, onclick: explained ? () => showOutput(row) : null };
    return make("td", {}, make(explained ? "button" : "span", properties, value));
  }
  return make("td", { title: value ?? "", className: key === "flags" ? "bad" : "" }, value);
}
