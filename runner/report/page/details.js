// The dialog: an instance's best design, or a solve's reason and output.

const dialog = byId("details");

function openDialog(title, ...children) {
  dialog.querySelector("h2").textContent = title;
  refill(dialog.lastElementChild, ...children);
  if (!dialog.open) dialog.showModal();
  dialog.scrollTop = 0;
}

let opening;

/** A server may take a while, or fail; and the reader may open something else meanwhile. */
async function openWhenReady(title, promise, childrenOf) {
  const turn = (opening = {});
  const patience = setTimeout(() => turn === opening && openDialog(title, make("p", {}, "Loading…")), 300);
  const children = await Promise.resolve(promise).then(childrenOf, (error) => [make("p", { className: "notice" }, error.message)]);
  clearTimeout(patience);
  if (turn === opening) openDialog(title, ...children);
}

function aboutBest(detail) {
  const about = `${detail.model} · ${detail.size} · `;
  if (!detail.method) return [`${about}No solve found a design.`];
  const what = detail.front ? `The best front has ${detail.front} designs, of which the first is shown. Its hypervolume is` : "The best design has the objective";
  const value = make("b", {}, FORMATS.exact(detail.objective));
  return [`${about}${what} `, value, ` (${detail.sense === "min" ? "less" : "more"} is better), by `,
    methodName(detail.method), ` with seed ${detail.seed} `, make("span", { className: `status ${detail.status}` }, detail.status)];
}

function aboutInstance(name, detail) {
  const pictures = (detail.pictures ?? []).map((svg) => new DOMParser().parseFromString(svg, "image/svg+xml").documentElement);
  const fronts = data.charts.filter((chart) => chart.kind === "front" && chart.subject === name);
  return [
    make("p", {}, ...aboutBest(detail)),
    detail.note && make("p", { className: "notice" }, detail.note),
    make("div", { className: "pictures" }, ...pictures),
    make("div", { className: "words" }, ...(detail.words ?? []).filter((lines) => lines.length).map((lines) => make("pre", {}, lines.join("\n")))),
    detail.design && make("details", { open: !pictures.length }, make("summary", {}, "The design as data"), make("pre", {}, JSON.stringify(detail.design))),
    make("div", { className: "charts" }, ...[...fronts, ...detail.charts].map((chart) => new Figure().show([chart], () => true))),
  ];
}

const showInstance = (name) => openWhenReady(name, source.instance(name), (detail) => aboutInstance(name, detail));

function showOutput(solve) {
  openWhenReady(solve.instance, source.output(solve.output), ([message, log]) => [
    make("p", {}, methodName(solve.method), ` with seed ${solve.seed} `, make("span", { className: `status ${solve.status}` }, solve.status), ` stop: ${solve.stop}`),
    message && make("p", {}, make("b", {}, message)),
    log ? make("pre", {}, log) : make("p", { className: "muted" }, "It printed nothing."),
  ]);
}

dialog.addEventListener("close", () => dialog.open || (opening = null));
dialog.addEventListener("click", (event) => {
  const { left, right, top, bottom } = dialog.getBoundingClientRect();
  const outside = event.clientX < left || event.clientX > right || event.clientY < top || event.clientY > bottom;
  if (outside && event.target === dialog) dialog.close();
});
