// Counts as a bar chart.

import { clipped, html } from "./dom.js";

/** @import { Tally } from "./types.js" */

/**
 * @param {string} column
 * @param {Tally[]} counts
 */
export function chart(column, counts) {
  const most = Math.max(...counts.map((one) => one.count));
  const row = (/** @type {Tally} */ { value, count }) => {
    const bar = html("span", { class: "bar" });
    bar.style.width = `calc((100% - 9ch) * ${count / most})`;
    const name = html("th", { scope: "row", class: value === null && "muted" }, clipped(value ?? "none", 120));
    return html("tr", {}, name, html("td", {}, bar, count.toLocaleString("en")));
  };
  const head = html("tr", {}, html("th", { scope: "col" }, column), html("th", { scope: "col" }, "answers"));
  const parts = [html("thead", {}, head), html("tbody", {}, ...counts.map(row))];
  return html("div", { class: "card sheet" }, html("table", { class: "chart" }, ...parts));
}
