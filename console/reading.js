// One way in which a query was read: the twig that matched, what was changed, and the two twigs side by side.

import { call } from "./api.js";
import { fillWith, html } from "./dom.js";
import { draw } from "./drawing.js";
import { current, link } from "./question.js";
import { forbidding, operationOf } from "./xpath.js";

/** @import { Marked } from "./drawing.js" */
/** @import { Reading, Relaxation, Step } from "./types.js" */

/**
 * @param {string} query as it was asked
 * @param {Step[]} written its steps
 * @param {Reading} reading
 * @param {boolean} isDrawn whether the drawing is open at first
 */
export function showReading(query, written, reading, isDrawn) {
  const twig = html("code", { class: "twig" }, reading.query);
  if (reading.relaxations.length === 0) {
    return html("div", { class: "reading exact" }, html("div", { class: "line" }, twig, tag("as written")));
  }
  const change = (/** @type {Relaxation} */ one) => {
    const operation = operationOf(one, written);
    const href = link({ q: forbidding(query, operation) });
    const forbid = html("a", { href, class: "forbid", title: `Ask again without ${operation}` }, "Forbid");
    return html("li", {}, html("span", {}, html("b", {}, one.label), ` ${one.note}`), forbid);
  };
  // Other readings are left out, unless columns may still need guessing.
  const { select, sort } = current();
  const href = link({ q: reading.query, exact: select || sort ? "" : "1" });
  const accept = html("a", { href, class: "button accept", title: "Ask exactly this" }, "Accept");
  const figures = html("div", { class: "figures" });
  const drawing = html("details", { open: isDrawn }, html("summary", {}, "Compare the twigs"), figures);
  drawing.addEventListener("toggle", () => fillWith(figures, () => compare(written, reading)), { once: true });
  return html(
    "div",
    { class: "reading" },
    html("div", { class: "line" }, twig, tag(`distance ${reading.distance.toFixed(2)}`), accept),
    html("ul", { class: "changes" }, ...reading.relaxations.map(change)),
    drawing,
  );
}

/** @param {string} text */
function tag(text) {
  return html("span", { class: "tag" }, text);
}

/**
 * @param {Step[]} written
 * @param {Reading} reading
 */
async function compare(written, { query, relaxations }) {
  const matched = (await call("parse", { query })).steps;
  /** @type {Marked[]} */
  const before = written.map((step) => {
    const own = relaxations.filter((one) => one.step === step.step);
    if (own.length === 0) return step;
    return { ...step, change: own.some((one) => one.op === "del") ? "removed" : "changed" };
  });
  // A step that is no untouched one of the query is new, or is what a changed one became.
  const essence = (/** @type {Step} */ { label, tests }) => JSON.stringify([label, tests]);
  const untouched = before.filter((step) => !step.change).map(essence);
  /** @type {Marked[]} */
  const after = matched.map((step) => {
    const at = untouched.indexOf(essence(step));
    if (at >= 0) untouched.splice(at, 1);
    return at >= 0 ? step : { ...step, change: "changed" };
  });
  const figure = (/** @type {string} */ caption, /** @type {Marked[]} */ steps) => {
    const words = steps.map(({ label, change }) => (change ? `${label} (${change})` : label)).join(", ");
    return html("figure", {}, html("figcaption", {}, caption), draw(steps, words));
  };
  return [
    figure("As written", before),
    html("span", { class: "arrow", "aria-hidden": "true" }, "→"),
    figure("What matched", after),
  ];
}
