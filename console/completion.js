// Finds the labels and values that may stand at the cursor.

import { literal, unquoted } from "./xpath.js";

/** @import { Outline } from "./types.js" */
/** @typedef {{text: string, detail: string, start: number}} Completion */
/** @typedef {{count: number, samples: string[]}} Label */

const MOST = 8;
const LABEL = String.raw`@?[\p{L}\p{N}_.:-]*`;
const AT_CURSOR = new RegExp(String.raw`(//?|\[|\(|\sand\s|\sor\s)\s*(${LABEL})$`, "u");
const IN_VALUE = new RegExp(String.raw`(${LABEL})\s*(?:=|,)\s*"([^"]*)$`, "u");
const LAST_LABEL = new RegExp(`(${LABEL})$`, "u");

/**
 * For each label, those of its children. The documents are `""`, and `"//"` has every label.
 * @type {Map<string, Map<string, Label>>}
 */
const children = new Map();

/** @param {Outline} outline */
export function learnLabels({ sources }) {
  children.clear();
  for (const { path, count, samples } of sources.flatMap((source) => source.paths)) {
    const [parent, label] = path.split("/").slice(-2);
    for (const key of [parent, "//"]) {
      const labels = children.get(key) ?? new Map();
      const known = labels.get(label) ?? { count: 0, samples: [] };
      labels.set(label, { count: known.count + count, samples: [...known.samples, ...samples].slice(0, 4 * MOST) });
      children.set(key, labels);
    }
  }
}

/**
 * @param {string} before the query up to the cursor
 * @returns {Completion[]}
 */
export function completions(before) {
  const bare = unquoted(before);
  if (unquoted(`${before}.`).endsWith(" ")) return values(before);
  const found = bare.match(AT_CURSOR);
  if (!found || bare.length !== before.length) return [];
  const [, joint, typed] = found;
  const head = bare.slice(0, found.index);
  const parent = joint === "//" ? "//" : lastStep(joint === "/" || joint === "[" ? head : outside(head));
  const labels = [...(children.get(parent) ?? children.get("//") ?? [])];
  const place = (/** @type {string} */ label) => label.toLowerCase().replace(/^@/, typed[0] === "@" ? "@" : "");
  const rank = (/** @type {string} */ label) => Math.sign(place(label).indexOf(typed.toLowerCase()));
  return labels
    .filter(([label]) => rank(label) >= 0 && label !== typed)
    .sort(([a, one], [b, other]) => rank(a) - rank(b) || other.count - one.count)
    .slice(0, MOST)
    .map(([text, { count, samples }]) => {
      return { text, detail: samples[0] ?? count.toLocaleString("en"), start: before.length - typed.length };
    });
}

/** @param {string} before */
function values(before) {
  const [, label, typed] = before.match(IN_VALUE) ?? [];
  const samples = new Set(children.get("//")?.get(label)?.samples);
  const whole = [...samples].filter(
    (value) => !value.endsWith("…") && value.toLowerCase().includes(typed.toLowerCase()),
  );
  return whole
    .slice(0, MOST)
    .map((value) => ({ text: literal(value), detail: "", start: before.length - typed.length - 1 }));
}

/**
 * The label of the step that a path ends with, after any predicates.
 * @param {string} path
 * @returns {string}
 */
function lastStep(path) {
  if (path.endsWith("]")) return lastStep(outside(path.slice(0, -1)));
  return path.match(LAST_LABEL)?.[1] ?? "";
}

/**
 * The text before the predicate that is still open at its end.
 * @param {string} text
 */
function outside(text) {
  let depth = 0;
  for (let at = text.length - 1; at >= 0; at--) {
    depth += Number(text[at] === "]") - Number(text[at] === "[");
    if (depth < 0) return text.slice(0, at);
  }
  return "";
}
