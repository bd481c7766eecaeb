// The query box. It completes what is typed, and underlines what does not parse.

import { call, Refusal } from "./api.js";
import { completions } from "./completion.js";
import { fill, html, part } from "./dom.js";
import { isTwig } from "./xpath.js";

/** @import { Completion } from "./completion.js" */

/** How long typing must pause before the query is parsed, in milliseconds. */
const PAUSE = 350;

const box = part("query", HTMLTextAreaElement);
const list = part("completions", HTMLElement);

/** @type {Completion[]} */
let offered = [];
let chosen = -1;
let timer = 0;

export function typed() {
  return box.value.trim();
}

/** @param {string} text */
export function showQuery(text) {
  box.value = text;
  offer([]);
  changed(0);
}

export function focusQuery() {
  box.focus();
  box.setSelectionRange(box.value.length, box.value.length);
}

/** @param {number} pause */
function changed(pause) {
  const text = box.value;
  underline(text);
  clearTimeout(timer);
  if (!isTwig(text)) return;
  const fault = (/** @type {unknown} */ cause) => {
    if (!(cause instanceof Refusal && cause.span && box.value === text)) return;
    // A query that is still being typed is only unfinished.
    if (pause === 0 || cause.span[0] < [...text.trimEnd()].length) underline(text, cause.span, cause.message);
  };
  timer = setTimeout(() => call("parse", { query: text }).catch(fault), pause);
}

/**
 * The underlay has the same text as the box, unseen, and so gives it its height too.
 * @param {string} text
 * @param {[number, number]} [span] in characters
 */
function underline(text, span, cause = "") {
  const characters = [...`${text} `];
  const [start, end] = span ? [span[0], Math.max(span[1], span[0] + 1)] : [0, 0];
  const piece = (/** @type {number[]} */ ...range) => characters.slice(...range).join("");
  fill(part("underlay", HTMLElement), piece(0, start), span && html("u", {}, piece(start, end)), piece(end));
  fill(part("fault", HTMLElement), cause);
  box.setAttribute("aria-invalid", String(span !== undefined));
}

/** @param {Completion[]} some */
function offer(some) {
  offered = some;
  const option = (/** @type {Completion} */ one, /** @type {number} */ at) => {
    const parts = [html("code", {}, one.text), html("span", { class: "muted" }, one.detail)];
    const made = html("div", { role: "option", id: `completion-${at}` }, ...parts);
    // A click would first take the focus from the box.
    made.addEventListener("mousedown", (event) => {
      event.preventDefault();
      accept(one);
    });
    return made;
  };
  fill(list, ...some.map(option)).hidden = some.length === 0;
  box.setAttribute("aria-expanded", String(some.length > 0));
  choose(-1);
}

/** @param {number} at */
function choose(at) {
  chosen = at;
  for (const [place, option] of [...list.children].entries())
    option.setAttribute("aria-selected", String(place === at));
  box.setAttribute("aria-activedescendant", at < 0 ? "" : `completion-${at}`);
}

/** @param {Completion} completion */
function accept({ text, start }) {
  const rest = box.value.slice(box.selectionEnd).match(/^["']/.test(text) ? /^"/ : /^[\p{L}\p{N}_.:-]*/u);
  box.setRangeText(text, start, box.selectionEnd + (rest?.[0].length ?? 0), "end");
  offer([]);
  changed(PAUSE);
}

box.addEventListener("input", () => {
  offer(isTwig(box.value) ? completions(box.value.slice(0, box.selectionEnd)) : []);
  changed(PAUSE);
});
box.addEventListener("blur", () => offer([]));
box.addEventListener("click", () => offer([]));
box.addEventListener("keydown", (event) => {
  const { key, shiftKey, isComposing } = event;
  const count = offered.length;
  if (isComposing || shiftKey) return;
  if (count > 0 && (key === "Tab" || (key === "Enter" && chosen >= 0))) accept(offered[Math.max(chosen, 0)]);
  else if (count > 0 && key === "ArrowDown") choose((chosen + 1) % count);
  else if (count > 0 && key === "ArrowUp") choose((Math.max(chosen, 0) + count - 1) % count);
  else if (key === "Enter") box.form?.requestSubmit();
  else return ["Escape", "ArrowLeft", "ArrowRight", "Home", "End"].includes(key) ? offer([]) : undefined;
  event.preventDefault();
});
