// The report's data, and elements made from it. Users' text enters the page as text nodes alone.

let data, styles = new Map();

const NEUTRAL = { colour: "#8a94a0", number: 0 };
const styleOf = (method) => styles.get(method) ?? NEUTRAL;
const byId = (id) => document.getElementById(id);

function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.filter((child) => child || child === 0));
  return element;
}

/** Fills a list, which keeps its choice. `all` names a first entry that chooses nothing. */
function offer(list, values, all) {
  const entries = [...(all ? [["", all]] : []), ...values.map((value) => [value, value])];
  if (entries.length === list.length && entries.every(([value], place) => list[place].value === value)) return;
  const chosen = list.value;
  list.replaceChildren(...entries.map(([value, text]) => make("option", { value }, text)));
  if (values.includes(chosen)) list.value = chosen;
}

function methodName(method) {
  const dot = make("i");
  dot.style.background = styleOf(method).colour;
  return make("span", { className: "method", title: method }, dot, method);
}

const rounders = [3, 7].map((digits) => new Intl.NumberFormat("en", { maximumSignificantDigits: digits }));
const whole = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });

function figure(value, exact = false) {
  const size = Math.abs(value);
  if (!size || (size < 1e-12 && !exact)) return "0";
  if (size < 1e-4 || size >= 1e15) return Number(value.toPrecision(exact ? 7 : 2)).toExponential();
  return (size >= (exact ? 1e6 : 100) ? whole : rounders[Number(exact)]).format(value);
}

const FORMATS = {
  count: (value) => whole.format(value),
  number: (value) => figure(value),
  exact: (value) => figure(value, true),
  percent: (value) => `${figure(100 * value)} %`,
  p: (value) => (value < 0.001 ? "< 0.001" : value.toFixed(3)),
};
