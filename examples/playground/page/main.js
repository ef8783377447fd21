// Shows the engine's answer on every change. What the user wrote reaches the page only as text nodes.

import { ask } from "./engine.js";
import { draw } from "./plot.js";
import { samples } from "./samples.js";

const part = (id) => document.getElementById(id);
const [dialect, formula, json] = ["dialect", "formula", "document"].map(part);
const bounds = ["from", "to"].map(part);
let askedAt;

function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children.filter((child) => child !== null));
  return made;
}

function answer() {
  askedAt = formula.selectionEnd;
  return ask({
    dialect: dialect.value.toLowerCase(),
    formula: formula.value.toWellFormed(),
    cursor: askedAt,
    document: json.value.toWellFormed(),
    range: bounds.map((bound) => bound.valueAsNumber || 0),
    now: Date.now(),
    seed: crypto.getRandomValues(new Uint32Array(1))[0],
  });
}

function update() {
  const { value, mistakes, offers, plot } = answer();
  part("value").textContent = value ?? "";
  part("mistakes").replaceChildren(...mistakes.map(describe));
  part("underlines").replaceChildren(...underlined(formula.value, mistakes));
  part("plot").toggleAttribute("hidden", !plot);
  if (plot) draw(part("plot"), plot);
  showOffers(offers);
}

function showOffers(offers) {
  part("offers").replaceChildren(...offers.map(({ label, edit }) => editButton(label, edit)));
}

function describe({ message, help, fix }) {
  return element("li", element("p", message), help && element("p", help), fix && editButton(nameOf(fix), fix));
}

function nameOf({ span, text }) {
  return text ? `Write ${text}` : `Remove ${formula.value.slice(...span)}`;
}

function editButton(label, { span, text }) {
  const button = element("button", label);
  button.addEventListener("click", () => {
    formula.setRangeText(text, ...span, "end");
    formula.focus();
    update();
  });
  return button;
}

/** The pieces of `text`, with each mistake's marked. One that has no width marks the character after it. */
function underlined(text, mistakes) {
  // The space gives a last empty line its height, and a mistake at the end something to mark.
  const padded = `${text} `;
  const spans = mistakes.flatMap(({ span }) => (span ? [span] : [])).sort(([a], [b]) => a - b);
  const pieces = [];
  let done = 0;
  for (const [start, end] of spans) {
    const from = Math.max(start, done);
    const to = end > start ? end : start + String.fromCodePoint(padded.codePointAt(start)).length;
    if (to <= from) continue;
    pieces.push(padded.slice(done, from), element("mark", padded.slice(from, to)));
    done = to;
  }
  return [...pieces, padded.slice(done)];
}

/** Shows the dialect's sample, unless that would lose what the user has written. */
function changeDialect() {
  const isSample = ([source, data]) => formula.value === source && json.value === data;
  if (isSample(["", ""]) || Object.values(samples).some(isSample)) {
    [formula.value, json.value] = samples[dialect.value];
  }
  update();
}

dialect.append(...Object.keys(samples).map((name) => element("option", name)));
dialect.addEventListener("change", changeDialect);
[formula, json, ...bounds].forEach((field) => field.addEventListener("input", update));
document.addEventListener("selectionchange", () => {
  if (formula.selectionEnd !== askedAt) showOffers(answer().offers);
});
changeDialect();
