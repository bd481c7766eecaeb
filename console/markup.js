// Shows XML as indented, coloured text. It is cut into tokens and never parsed, so it may break off anywhere.

import { clipped, html } from "./dom.js";

/** @typedef {{depth: number, tokens: string[], isAnswer: boolean}} Line */

const TOKEN = /<!--.*?-->|<!\[CDATA\[.*?\]\]>|<\?.*?\?>|<(?:[^>"']|"[^"]*"|'[^']*')*>|[^<]+/gs;
/** How many lines are shown: around the answer, and of it. */
const BESIDE = 8;
const MOST_LINES = 200;
const LONGEST_TEXT = 2000;

/**
 * Gives nothing if the answer is not in it.
 * @param {string} xml
 * @param {string} [step] the answer among the outermost element's children, as `title[2]`; else all is the answer
 */
export function showMarkup(xml, step) {
  const all = lines(xml, step);
  const [first, last] = [all.findIndex((line) => line.isAnswer), all.findLastIndex((line) => line.isAnswer)];
  if (first < 0) return undefined;
  const end = Math.min(last, first + MOST_LINES) + BESIDE;
  const isShown = (/** @type {number} */ at) => at === 0 || (at >= first - BESIDE && at <= end);
  const shown = all.flatMap(({ depth, tokens, isAnswer }, at) => {
    if (!isShown(at)) return isShown(at - 1) ? [html("div", { class: "muted" }, "  …")] : [];
    const line = html("div", { class: step !== undefined && isAnswer && "hit" }, ...tokens.flatMap(coloured));
    line.style.paddingLeft = `${2 * depth + 1}ch`;
    return [line];
  });
  return html("div", { class: "markup", tabindex: 0 }, ...shown);
}

/**
 * An element that starts with text is one line.
 * @param {string} xml
 * @param {string} [step]
 */
function lines(xml, step) {
  const [, wanted, position] = step?.match(/^([^[]*)(?:\[(\d+)\])?/) ?? [];
  /** @type {Line[]} */
  const all = [];
  let [depth, seen, inlineAbove, previous] = [0, 0, Infinity, ""];
  let isAnswer = step === undefined;
  for (const token of xml.match(TOKEN) ?? []) {
    const [isText, isEnd, name] = [
      token[0] !== "<",
      token.startsWith("</"),
      token.match(/^<(?:[^\s/>:!?]+:)?([^\s/>!?]+)/)?.[1],
    ];
    if (isText && inlineAbove > depth && !token.trim()) continue;
    if (isText) inlineAbove = Math.min(inlineAbove, depth);
    if (step !== undefined && depth === 1) isAnswer = name === wanted && ++seen === Number(position ?? 1);
    const line = all.at(-1);
    if (line && (inlineAbove <= depth || (isEnd && /^<[^/!?].*(?<!\/)>$/s.test(previous)))) {
      line.tokens.push(token);
      line.isAnswer ||= isAnswer;
    } else {
      all.push({
        depth: depth - Number(isEnd),
        tokens: [token],
        isAnswer: isAnswer || (depth === 0 && wanted?.[0] === "@"),
      });
    }
    depth += Number(name !== undefined && !token.endsWith("/>")) - Number(isEnd);
    if (inlineAbove > depth) inlineAbove = Infinity;
    previous = token;
  }
  return all;
}

/**
 * @param {string} token
 * @returns {(string | Node)[]}
 */
function coloured(token) {
  if (token[0] !== "<") return [clipped(token.replace(/\s+/g, " "), LONGEST_TEXT)];
  if (/^<[!?]/.test(token)) return [html("span", { class: "muted" }, clipped(token, LONGEST_TEXT))];
  // The server repeats each declaration wherever it is needed, which would hide the data.
  const pieces = token.replace(/\sxmlns(:[^\s=]+)?="[^"]*"/g, "").split(/("[^"]*")/);
  return pieces.map((piece, at) => html("span", { class: at % 2 ? "value" : "name" }, clipped(piece, LONGEST_TEXT)));
}
