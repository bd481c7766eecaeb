// Draws a twig as a tree.

import { clipped, svg } from "./dom.js";

/** @import { Step } from "./types.js" */
/** @typedef {Step & {change?: "changed" | "removed"}} Marked */
/** @typedef {{step: Marked, lines: string[], width: number, span: number, children: Box[]}} Box */

/** In pixels. The font has a fixed width. */
const CHARACTER = 7.9;
const LINE = 18;
const PADDING = 10;
const GAP = { across: 16, down: 36 };
const LONGEST = 28;

/** What stands beside the edge to a step. */
const AXES = { child: "", descendant: "//", parent: "up", ancestor: "up", id: "refers to" };

/**
 * @param {Marked[]} steps
 * @param {string} description for those who do not see it
 */
export function draw(steps, description) {
  const roots = boxes(steps, null);
  /** @type {SVGElement[]} */
  const shapes = [];
  const height = place(roots, 2, 2, shapes) + 2;
  const width = across(roots) + 4;
  return svg(
    "svg",
    { viewBox: `0 0 ${width} ${height}`, width, height, role: "img", "aria-label": description },
    ...shapes,
  );
}

/**
 * @param {Marked[]} steps
 * @param {number | null} parent
 * @returns {Box[]}
 */
function boxes(steps, parent) {
  return steps
    .filter((step) => step.parent === parent)
    .map((step) => {
      const tests = step.tests.map((test) => test.replace(/^\. /, "").replace("(., ", "("));
      const label = step.axis === "ancestor" ? step.label.replace("ancestor::", "") : step.label;
      const lines = [step.negated ? `no ${label}` : label, ...tests].map((line) => clipped(line, LONGEST));
      const width = Math.max(...lines.map(columns)) * CHARACTER + 2 * PADDING;
      const children = boxes(steps, step.step);
      return { step, lines, width, span: Math.max(width, across(children)), children };
    });
}

/** @param {string} text */
function columns(text) {
  return text.length + (text.match(/[\u2e80-\ud7af\uff01-\uff60]/g)?.length ?? 0);
}

/** @param {Box[]} row */
function across(row) {
  return row.reduce((sum, box) => sum + box.span + GAP.across, -GAP.across);
}

/**
 * Adds the shapes of some siblings and all below them, and gives how far down they reach.
 * @param {Box[]} row
 * @param {number} left
 * @param {number} top
 * @param {SVGElement[]} shapes
 * @param {[number, number]} [from] where their edges start
 * @returns {number}
 */
function place(row, left, top, shapes, from) {
  let [start, deepest] = [left, top];
  for (const { step, lines, width, span, children } of row) {
    const [middle, height] = [start + span / 2, lines.length * LINE + PADDING];
    if (from) shapes.push(edge(step, from, [middle, top]));
    const text = (/** @type {string} */ line, /** @type {number} */ at) => {
      return svg("text", { x: middle, y: top + (at + 1) * LINE, class: at > 0 && "test" }, line);
    };
    const frame = svg("rect", { x: middle - width / 2, y: top, width, height, rx: 7 });
    const kind = ["step", step.change, step.target && "target"].filter(Boolean).join(" ");
    const title = svg("title", {}, [step.label, ...step.tests].join("\n"));
    shapes.push(svg("g", { class: kind }, title, frame, ...lines.map(text)));
    const below = place(children, middle - across(children) / 2, top + height + GAP.down, shapes, [
      middle,
      top + height,
    ]);
    deepest = Math.max(deepest, children.length > 0 ? below : top + height);
    start += span + GAP.across;
  }
  return deepest;
}

/**
 * @param {Step} step
 * @param {[number, number]} from
 * @param {[number, number]} to
 */
function edge({ axis }, [x1, y1], [x2, y2]) {
  const half = (y1 + y2) / 2;
  const line = svg("path", { d: `M${x1} ${y1} C${x1} ${half} ${x2} ${half} ${x2} ${y2}` });
  const name = svg(
    "text",
    { x: x2 + (x2 < x1 ? -7 : 7), y: y2 - 7, "text-anchor": x2 < x1 ? "end" : "start" },
    AXES[axis],
  );
  return svg("g", { class: `edge ${axis}` }, line, name);
}
