// Answers as a ranked list, or as a table of their columns.

import { call } from "./api.js";
import { button, clipped, fill, fillWith, html, table } from "./dom.js";
import { markButtons } from "./marks.js";
import { showMarkup } from "./markup.js";
import { request } from "./question.js";
import { isTwig } from "./xpath.js";

/** @import { Question } from "./question.js" */
/** @import { Answer, Column, Snippet } from "./types.js" */

const LONGEST = 300;

/**
 * @param {Question} question
 * @param {Answer[]} answers
 * @param {number} offset how many are ranked before them
 */
export function list(question, answers, offset) {
  return html("ol", { class: "answers" }, ...answers.map((answer, at) => item(question, answer, offset + at)));
}

/**
 * @param {Question} question
 * @param {Answer} answer
 * @param {number} offset
 */
function item(question, answer, offset) {
  const { source, document, path, text, snippet } = answer;
  const around = html("div", { class: "around" });
  const toggle = (/** @type {HTMLButtonElement} */ pressed) => {
    const isOpen = pressed.ariaExpanded !== "true";
    pressed.ariaExpanded = String(isOpen);
    return isOpen ? fillWith(around, () => surroundings(question, answer, offset)) : fill(around);
  };
  const isAllShown = snippet?.text === text || !isTwig(question.q);
  const place = html(
    "div",
    { class: "place" },
    html("b", {}, source),
    document !== source && ` ${document}`,
    ` ${path}`,
  );
  return html(
    "li",
    {},
    html("span", { class: "rank" }, (offset + 1).toLocaleString("en")),
    html(
      "div",
      { class: "content" },
      !(snippet && isAllShown) && html("div", { class: text ? "text" : "muted" }, clipped(text, LONGEST) || "no text"),
      snippet && html("div", { class: isAllShown ? "text" : "snippet" }, ...highlighted(snippet)),
      place,
    ),
    html(
      "div",
      { class: "actions" },
      button("XML", toggle, { class: "quiet", "aria-expanded": "false" }),
      ...(isTwig(question.q) ? markButtons({ query: question.q, source, document, path }) : []),
    ),
    around,
  );
}

/** @param {Snippet} snippet */
function highlighted({ text, matches }) {
  const characters = [...text];
  const cuts = [0, ...matches.flat(), characters.length];
  return cuts.slice(1).map((end, at) => {
    const piece = characters.slice(cuts[at], end).join("");
    return at % 2 ? html("mark", {}, piece) : piece;
  });
}

/**
 * Asks for the one answer again, with its parent. A record's parent is all the data, so a record is shown alone.
 * @param {Question} question
 * @param {Answer} answer
 * @param {number} offset
 */
async function surroundings(question, answer, offset) {
  const [route, fields] = request(question);
  const xml = async (/** @type {boolean} */ around) => {
    const [again] = (await call(route, { ...fields, offset, limit: 1, xml: true, around })).answers;
    if (again?.path !== answer.path || again.document !== answer.document)
      throw new Error("The data has changed. Ask again.");
    return again.xml ?? "";
  };
  const steps = answer.path
    .replace(/\[[^\]]*=[^\]]*\]/g, "")
    .split("/")
    .slice(1);
  const inParent = steps.length > 2 ? showMarkup(await xml(true), steps.at(-1)) : undefined;
  return [inParent ?? showMarkup(await xml(false))];
}

/**
 * @param {Answer[]} answers
 * @param {Column[]} columns
 */
export function grid(answers, columns) {
  const names = columns.filter((column) => column.selected).map((column) => column.name);
  const cells = (/** @type {Answer} */ { fields }) =>
    names.map((name) => clipped(fields?.[name].join("; ") ?? "", LONGEST));
  return table(names, answers.map(cells));
}

/**
 * Says where the columns came from that are not as they were written.
 * @param {Column[]} columns
 */
export function origins(columns) {
  const guessed = columns.filter((column) => column.origins.some((origin) => origin.guessed || !origin.path));
  return guessed.map(({ name, origins }) => {
    const places = origins.map(({ label, path, filled, of }) => {
      return path ? `${label}/${path} (in ${filled} of ${of})` : `nothing in ${label}`;
    });
    return html("p", { class: "origin muted" }, html("b", {}, name), ` is ${[...new Set(places)].join(", ")}`);
  });
}
