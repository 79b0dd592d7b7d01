// The filters, and what they show. Every figure comes from Python, for each model and size.

const [modelList, sizeList] = [byId("model"), byId("size")];
const boxes = new Map();
let wholes;

const inModel = (item) => !modelList.value || item.model === modelList.value;
const inSize = (item) => inModel(item) && (!sizeList.value || item.size === sizeList.value);
/** Comparisons are of one size, or else of the whole model. */
const inScope = (item) => inModel(item) && item.size === (sizeList.value || wholes.get(item.model));
/** A method with swept parameters is shown while any of its variants is. */
const ticked = (method) => boxes.get(method)?.checked ?? data.bases.some(([base, variant]) => base === method && boxes.get(variant).checked);
const ofMethods = (row) => ticked(row.method) && (!("rival" in row) || ticked(row.rival));

const untested = () => "No test matches the filters. A test takes two methods and at least 6 instances.";
const SHEETS = {
  methods: [inSize, {}],
  fronts: [inSize, { search: true }],
  wilcoxon: [inScope, { empty: untested }],
  friedman: [inScope, { empty: untested }],
  metrics: [inScope, {}],
  instances: [inSize, { search: true }],
  late: [inSize, { search: true }],
  solves: [inSize, { search: true }],
};
const CHARTS = {
  curves: [(chart) => !chart.subject, inScope],
  sweeps: [(chart) => chart.kind.startsWith("sweep"), inSize],
  pareto: [(chart) => chart.kind === "front", inSize],
};

/** Tables and figures outlive their data, and with them what the reader has sorted, chosen and zoomed. */
const lasting = new Map();

function kept(key, create) {
  const name = JSON.stringify(key);
  if (!lasting.has(name)) lasting.set(name, create());
  return lasting.get(name);
}

const sheetOf = (name) => kept(["table", name], () => new Sheet(SHEETS[name][1]));

/** Leaves an element alone if it has these children already. */
function arrange(element, children) {
  if (children.length !== element.children.length || children.some((child, place) => child !== element.children[place])) {
    element.replaceChildren(...children);
  }
}

function applyFilters({ stay = false } = {}) {
  const models = data.models.filter((model) => inModel({ model: model.name }));
  offer(sizeList, [...new Set(models.flatMap((model) => model.sizes))].sort(inOrder), "All sizes");
  for (const [name, [within]] of Object.entries(SHEETS)) sheetOf(name).filter((row) => within(row) && ofMethods(row), stay);
  for (const [id, [belongs, within]] of Object.entries(CHARTS)) {
    const groups = new Map();
    for (const chart of data.charts.filter((each) => belongs(each) && within(each))) {
      const key = JSON.stringify([chart.model, chart.kind]);
      if (!groups.has(key)) groups.set(key, []);
      groups.get(key).push(chart);
    }
    byId(id).hidden = !groups.size;
    arrange(byId(id).querySelector(".charts"), [...groups].map(([key, charts]) => kept([id, key], () => new Figure()).show(charts, ticked)));
  }
  byId("hiding").hidden = data.methods.every(ticked);
  const sections = [...document.querySelectorAll("section[data-name]:not([hidden])")];
  const link = ({ id, dataset }) => kept(["link", id], () => make("a", { href: `#${id}` }, dataset.name));
  arrange(document.querySelector("nav"), sections.map(link));
}

function labelOf(method) {
  if (!boxes.has(method)) boxes.set(method, make("input", { type: "checkbox", checked: true, value: method }));
  boxes.get(method).style.accentColor = styleOf(method).colour;
  return kept(["label", method], () => make("label", {}, boxes.get(method), method));
}

function showSections() {
  data.sections.forEach(({ name, tables, charts }, number) => {
    const figures = charts.map((chart) => kept([name, chart.kind, chart.subject], () => new Figure()).show([chart], () => true));
    const sheets = tables.filter((table) => table.rows.length).map((table) => {
      const sheet = kept([name, table.name], () => new Sheet());
      sheet.load(table);
      sheet.filter(() => true, true);
      return sheet.element;
    });
    document.querySelectorAll(".exhibits")[number].replaceChildren(make("div", { className: "charts" }, ...figures), ...sheets);
  });
}

function showFigures(figures) {
  data = figures;
  styles = new Map(data.styles.map(([method, colour, number]) => [method, { colour, number }]));
  wholes = new Map(data.models.map((model) => [model.name, model.whole]));
  offer(modelList, [...wholes.keys()], "All models");
  arrange(byId("method"), data.methods.map(labelOf));
  for (const table of data.tables) {
    const sheet = sheetOf(table.name);
    sheet.load(table, data.models.length > 1 ? [] : ["model"], table.name === "solves" ? data.outputs : {});
    byId(table.name).hidden = !table.rows.length;
    arrange(byId(table.name), [sheet.element]);
  }
  for (const button of document.querySelectorAll("[data-solve]")) {
    button.onclick = () => showOutput(sheetOf("solves").rows.find((row) => row.number === Number(button.dataset.solve)));
  }
  byId("explore").hidden = !data.models.length;
  showSections();
  applyFilters({ stay: true });
}

byId("filters").addEventListener("change", () => applyFilters());
