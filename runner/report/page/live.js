// The live page: asks the server each second where the study stands, and for new figures when there are some.

const PAUSE = 1000;
/** A driver that has told nothing for this many seconds may hang. */
const SILENCE = 30;
const STATUSES = ["optimal", "feasible", "infeasible", "unsolved", "invalid", "error"];
const LABELS = [["instance", "Instance", "text"], ["method", "Method", "method"], ["seed", "Seed", "count"], ["host", "Host", "text"]];
const VALUES = [["objective", "Objective", "exact"], ["bound", "Bound", "exact"], ["gap", "Gap", "percent"]];
const ENDED = [...LABELS, ["status", "Status", "status"]];

async function ask(path, options) {
  const answer = await fetch(path, options);
  if (!answer.ok) throw new Error(await answer.text());
  return answer.json();
}

const source = {
  instance: (name) => ask(`instance?name=${encodeURIComponent(name)}`),
  output: (offset) => ask(`output/${offset}`),
};

const counted = (count, noun) => `${whole.format(count)} ${noun}${count === 1 ? "" : "s"}`;

function duration(seconds) {
  if (seconds < 100) return `${Math.ceil(seconds)} s`;
  return seconds < 6000 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

function share(className, part, all) {
  const piece = make("span", { className });
  piece.style.width = `${Math.min(100, (100 * part) / (all || 1))}%`;
  return piece;
}

const meter = (part, all) => make("span", { className: "meter" }, share("", part, all));

/** What has not changed is left alone, so that it can be clicked and selected. */
function whenChanged(id, content, children) {
  const [element, text] = [byId(id), JSON.stringify(content)];
  if (element.shows === text) return;
  const scrolled = element.querySelector(".sheet")?.scrollTop;
  element.replaceChildren(...children().filter(Boolean));
  element.shows = text;
  if (scrolled) element.querySelector(".sheet").scrollTop = scrolled;
}

function list(id, title, columns, rows) {
  byId(id).hidden = !rows.length;
  const cell = (row, [key, , kind]) =>
    kind === "clock"
      ? make("td", {}, meter(row.seconds, row.time_limit), ` ${Math.floor(row.seconds)} of ${figure(row.time_limit, true)} s`)
      : cellOf(row, { key, kind });
  const heads = columns.map(([, label, kind]) => make("th", { className: kind in FORMATS ? "right" : "" }, label));
  const lines = () => rows.map((row) => make("tr", {}, ...columns.map((column) => cell(row, column))));
  whenChanged(id, [title, rows, data?.styles], () => [
    make("h3", {}, title),
    make("div", { className: "sheet" }, make("table", {}, make("thead", {}, make("tr", {}, ...heads)), make("tbody", {}, ...lines()))),
  ]);
}

function adviceOn(now) {
  const again = (aim) => [make("p", {}, `No driver is running. To ${aim}:`), make("pre", {}, now.command)];
  const notices = [
    now.waiting && `Waiting: ${now.waiting}`,
    now.seconds_since_news > SILENCE && `The driver has told nothing for ${duration(now.seconds_since_news)}.`,
    now.damaged_lines && `The journal has ${counted(now.damaged_lines, "damaged line")}.`,
  ];
  return [
    ...notices.filter(Boolean).map((text) => make("p", { className: "notice warning" }, text)),
    ...(now.state === "stopped" ? again("go on") : now.state === "finished" && now.to_retry ? again("retry the errors") : []),
  ];
}

function showProgress(now) {
  const { totals } = now;
  const state = { running: "Running", stopped: "Stopped", finished: "Finished", queued: "Not started yet" }[now.state];
  const left = now.seconds_left === null ? "" : `, about ${duration(now.seconds_left)} left`;
  const done = now.solves ? `: ${whole.format(now.done)} of ${counted(now.solves, "solve")} done` : "";
  document.querySelector("h1").textContent = now.name;
  document.title = `${now.done}/${now.solves} ${now.name} · cellrun`;
  byId("standing").textContent = state + done + left;
  byId("driver").textContent = now.driver ?? "";
  const statuses = STATUSES.filter((status) => now.counts[status]);
  Object.assign(byId("done"), { ariaValueNow: now.done, ariaValueMax: now.solves });
  byId("done").replaceChildren(...statuses.map((status) => share(status, now.counts[status], now.solves)));
  whenChanged("counts", now.counts, () =>
    statuses.map((status) => make("span", { className: `status ${status}` }, `${whole.format(now.counts[status])} ${status}`)));
  const advice = adviceOn(now);
  whenChanged("advice", advice.map((each) => each.textContent), () => advice);
  byId("use").hidden = !totals.nodes;
  byId("use").textContent = `${whole.format(totals.busy)} of ${counted(totals.places, "place")} busy, on ${counted(totals.nodes, "node")} with ${counted(totals.cores, "core")}`;
  whenChanged("nodes", now.nodes, () =>
    now.nodes.map((node) => make("div", { title: node.name }, make("span", {}, node.name), meter(node.busy, node.places), `${node.busy} of ${node.places}`)));
}

function showSolves(now) {
  const failed = (now.counts.error ?? 0) + (now.counts.invalid ?? 0);
  const part = (rows, all, which) => (rows.length < all ? `: the ${which} ${rows.length}` : "");
  const withOutput = (rows) => rows.map((row) => ({ ...row, output: row.offset }));
  const { running } = now.totals;
  list("failing", `${counted(failed, "solve")} failed${part(now.failures, failed, "latest")}`, [...ENDED, ["message", "Reason", "text"]], withOutput(now.failures));
  list("running", `${counted(running, "solve")} running${part(now.running, running, "oldest")}`, [...LABELS, ["seconds", "Time", "clock"], ...VALUES], now.running);
  const latest = now.state === "running" ? withOutput(now.latest.slice(0, 5)) : [];
  list("latest", "Just ended", [...ENDED, ["seconds", "Time (s)", "number"], ...VALUES], latest);
}

function showFreshness({ figures: { current, busy, error }, solves, done }) {
  const [words, button] = byId("freshness").children;
  const basis = data ? `The figures below are of ${counted(data.solves, "solve")}${current ? "" : ", without the newest"}.` : "";
  const interim = data && done < solves && "The study is not complete, so they may change.";
  words.textContent = [basis, interim, busy ? "New figures are being computed." : error && `No new figures: ${error}`].filter(Boolean).join(" ");
  button.hidden = current || busy;
}

let edition = 0;

async function refresh(options) {
  let trouble = "";
  try {
    const now = await ask("state", options);
    keepingPlace(() => [showProgress, showSolves].forEach((show) => show(now)));
    if (now.figures.edition !== edition) {
      const { parts, data: figures } = await ask("figures");
      edition = now.figures.edition;
      keepingPlace(() => {
        for (const [id, html] of Object.entries(parts)) replacePart(byId(id), html);
        showFigures(figures);
      });
    }
    keepingPlace(() => showFreshness(now));
  } catch (error) {
    trouble = `This page is not current. ${error instanceof TypeError ? "The server does not answer." : error.message}`;
  }
  keepingPlace(() => Object.assign(byId("trouble"), { textContent: trouble, hidden: !trouble }));
}

/** The server's templates have escaped all text in `html`. */
function replacePart(element, html) {
  if (element.shows === html) return;
  const opened = [...element.querySelectorAll("details[open]")].map((each) => each.dataset.key);
  element.innerHTML = element.shows = html;
  for (const each of element.querySelectorAll("details")) each.open = opened.includes(each.dataset.key);
}

/** What is in the middle of the window stays there, whatever grows or shrinks above it. */
function keepingPlace(change) {
  const blocks = [...document.querySelectorAll("#live > div, #summary, #explore > section, #origin")];
  const anchor = scrollY > 0 && blocks.find((block) => block.getBoundingClientRect().bottom > innerHeight / 2);
  const top = anchor && anchor.getBoundingClientRect().top;
  change();
  if (anchor && anchor.offsetParent) scrollBy(0, Math.round(anchor.getBoundingClientRect().top - top));
}

byId("freshness").lastElementChild.onclick = () => refresh({ method: "POST" });
for (;;) {
  if (!document.hidden || !edition) await refresh();
  await new Promise((resume) => setTimeout(resume, PAUSE));
}
