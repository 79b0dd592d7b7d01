// Charts, which Plotly draws when they come into sight.

const DASHES = [[], [7, 3], [2, 2], [8, 2, 2, 2], [12, 4]];
const MARKERS = ["circle", "square", "diamond", "triangle-up", "triangle-down", "pentagon", "star"];

/** Plotly reads tags and entities in its labels. */
const inert = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

/** Whether some numbers are better written with an exponent. */
function extreme(values) {
  const size = values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  return size >= 1e12 || (size > 0 && size < 1e-4);
}

function penOf(series) {
  if (series.method === null) return { colour: NEUTRAL.colour, dash: DASHES[2], marker: MARKERS[0], width: 1.2 };
  const { colour, number } = styleOf(series.method);
  const turn = number + series.variant;
  return { colour, dash: DASHES[turn % DASHES.length], marker: MARKERS[turn % MARKERS.length], width: 2.2 };
}

/** A band for each run of points that have values: Plotly would fill across the gaps. */
function bandsOf(series, colour, shape) {
  const runs = [[]];
  series.low.forEach((low, place) => (low === null ? runs.push([]) : runs.at(-1).push(place)));
  const edge = { mode: "lines", line: { width: 0, shape }, hoverinfo: "skip", showlegend: false };
  return runs.filter((run) => run.length > 1).flatMap((run) => {
    const [x, low, high] = [series.x, series.low, series.high].map((values) => run.map((place) => values[place]));
    return [{ ...edge, x, y: low }, { ...edge, x, y: high, fill: "tonexty", fillcolor: `${colour}26` }];
  });
}

function tracesOf(series, place, all) {
  const { colour, dash, marker, width } = penOf(series);
  const shape = series.shape === "steps" ? "hv" : "linear";
  const points = series.shape === "points";
  return [...bandsOf(series, colour, shape), {
    x: series.x,
    y: series.y,
    name: inert(series.label),
    mode: { steps: "lines", line: "lines+markers", points: "markers" }[series.shape],
    line: { color: colour, width, shape, dash: dash.map((length) => `${length}px`).join() || "solid" },
    // Open markers of falling size stay visible where methods find the same point.
    marker: points
      ? { color: colour, symbol: `${marker}-open`, size: 7 + 3 * Math.min(all.length - 1 - place, 3), line: { width: 1.6 } }
      : { color: colour, symbol: marker, size: 7 },
    hovertemplate: `%{x:${extreme(series.x) ? ".4~e" : ",.4~r"}}, %{y:${extreme(series.y) ? ".6~e" : ",.7~r"}}<extra>%{fullData.name}</extra>`,
  }];
}

/** Powers of ten; on a short axis, also their doubles and halves. */
function logTicks(values) {
  const known = values.filter((value) => value > 0).map(Math.log10);
  const [least, most] = [known.reduce((a, b) => Math.min(a, b), Infinity), known.reduce((a, b) => Math.max(a, b), -Infinity)];
  const ticks = [];
  for (let power = Math.floor(least); power <= most + 1 && most - least > 0.55; power++) {
    for (const step of most - least > 2.2 ? [1] : [1, 2, 5]) ticks.push([step * 10 ** power, figure(step * 10 ** power, true)]);
  }
  return ticks;
}

function axisOf(axis, values) {
  const ticks = axis.log && !axis.ticks.length ? logTicks(axis.span ?? values) : axis.ticks;
  return {
    title: { text: inert(axis.label), standoff: 8, font: { size: 12 } },
    type: axis.log ? "log" : "linear",
    ...(axis.span && { range: axis.log ? axis.span.map(Math.log10) : axis.span }),
    ...(ticks.length && { tickvals: ticks.map(([at]) => at), ticktext: ticks.map(([, text]) => inert(text)) }),
    exponentformat: extreme(values) ? "e" : "none", separatethousands: true, ticklabelstandoff: 3,
    automargin: true, zeroline: false, showline: true, gridcolor: "#edf0f3", linecolor: "#c3cbd4",
  };
}

function legendOf(series) {
  const { colour, dash } = penOf(series);
  const sample = make("span");
  sample.innerHTML = series.shape === "points"
    ? `<svg width="12" height="10"><circle cx="6" cy="5" r="4" fill="none" stroke="${colour}" stroke-width="2"/></svg>`
    : `<svg width="24" height="10"><path d="M0 5h24" stroke="${colour}" stroke-width="2.5" stroke-dasharray="${dash}"/></svg>`;
  sample.append(series.label);
  return sample;
}

const pending = new WeakMap();
const inSight = new IntersectionObserver((entries) => {
  for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
    inSight.unobserve(target);
    if (target.isConnected) pending.get(target)();
  }
}, { rootMargin: "300px" });

function draw(plot, chart, series) {
  const layout = {
    xaxis: axisOf(chart.x, chart.series.flatMap((each) => each.x)),
    yaxis: axisOf(chart.y, chart.series.flatMap((each) => each.y)),
    margin: { l: 8, r: 12, t: 12, b: 8 },
    font: { family: getComputedStyle(document.body).fontFamily, size: 11.5, color: "#3d4855" },
    showlegend: false,
    // A zoom lasts while the same chart gets new data.
    uirevision: JSON.stringify([chart.size, chart.subject]),
    hoverlabel: { namelength: -1 },
  };
  const modeBarButtons = [["toImage", "zoom2d", "pan2d", "resetScale2d"]];
  const config = { responsive: true, displaylogo: false, modeBarButtons, toImageButtonOptions: { format: "svg", filename: chart.kind } };
  pending.set(plot, () => Plotly.react(plot, series.flatMap(tracesOf), layout, config));
  inSight.unobserve(plot);
  inSight.observe(plot);
}

/** Empties an element, and frees the charts in it. */
function refill(element, ...children) {
  for (const plot of element.querySelectorAll(".plot")) {
    inSight.unobserve(plot);
    if (plot.data) Plotly.purge(plot);
  }
  element.replaceChildren(...children.filter(Boolean));
}

/** One of some charts of a kind, and a list from which to choose another. */
class Figure {
  constructor() {
    [this.eyebrow, this.title] = [make("p", { className: "eyebrow" }), make("h3")];
    this.list = make("select", { ariaLabel: "Instance", onchange: () => this.show(this.charts, this.shown) });
    this.plot = make("div", { className: "plot", role: "img" });
    [this.legend, this.caption] = [make("div", { className: "legend" }), make("p", { className: "caption" })];
    const heading = make("div", { className: "heading" }, make("div", {}, this.eyebrow, this.title), this.list);
    this.element = make("figure", {}, heading, this.plot, this.legend, this.caption);
  }

  show(charts, shown) {
    Object.assign(this, { charts, shown });
    offer(this.list, charts.map((chart) => chart.subject));
    this.list.hidden = charts.length < 2;
    const chart = charts[this.list.selectedIndex];
    const about = chart.subject ? (this.list.hidden ? chart.subject : "") : chart.size === "all" ? "all sizes" : chart.size;
    this.eyebrow.textContent = [chart.model, about].filter(Boolean).join(" · ");
    this.title.textContent = this.plot.ariaLabel = chart.title;
    this.caption.textContent = chart.caption;
    const series = chart.series.filter((each) => each.method === null || shown(each.method));
    this.legend.replaceChildren(...series.map(legendOf));
    draw(this.plot, chart, series);
    return this.element;
  }
}
