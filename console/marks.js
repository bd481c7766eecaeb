// Marks on answers. They stay in this browser until prices are learned from them.

import { call } from "./api.js";
import { button, counted, fill, fillWith, html, notice, part, save, table } from "./dom.js";
import { freshLink, go } from "./question.js";

/** @import { Learning, Mark } from "./types.js" */
/** @typedef {Omit<Mark, "relevant">} Subject */

const KEY = "coxml-marks";

/** @returns {Mark[]} */
function stored() {
  return JSON.parse(localStorage.getItem(KEY) ?? "[]");
}

/** @param {Mark[]} marks */
function store(marks) {
  localStorage.setItem(KEY, JSON.stringify(marks));
  showCount();
}

export function showCount() {
  fill(part("marked", HTMLElement), stored().length > 0 && String(stored().length));
}

/**
 * @param {Subject} one
 * @param {Subject} other
 */
function isSame(one, other) {
  return (
    one.path === other.path &&
    one.query === other.query &&
    one.document === other.document &&
    one.source === other.source
  );
}

/** @param {Subject} subject */
export function markButtons(subject) {
  const known = () => stored().find((mark) => isSame(mark, subject))?.relevant;
  const buttons = [true, false].map((relevant) => {
    const name = relevant ? "Relevant" : "Not relevant";
    const press = () => {
      const own = known() === relevant ? [] : [{ ...subject, relevant }];
      store([...stored().filter((mark) => !isSame(mark, subject)), ...own]);
      show();
    };
    return button(relevant ? "✓" : "✕", press, {
      class: `quiet ${relevant ? "yes" : "no"}`,
      "aria-label": name,
      title: name,
    });
  });
  const show = () => {
    const relevant = known();
    buttons[0].ariaPressed = String(relevant === true);
    buttons[1].ariaPressed = String(relevant === false);
  };
  show();
  return buttons;
}

export function showMarks() {
  const marks = stored();
  const advice = "Mark answers with ✓ or ✕, and coxml learns which relaxations suit your data.";
  if (marks.length === 0) return [html("h2", {}, "No marks yet"), html("p", { class: "muted" }, advice)];
  const keep = (/** @type {Mark[]} */ kept) => {
    store(kept);
    go(location.hash);
  };
  const row = (/** @type {Mark} */ mark) => [
    html("span", { class: mark.relevant ? "tag good" : "tag bad" }, mark.relevant ? "relevant" : "not relevant"),
    html("a", { href: freshLink({ q: mark.query }) }, html("code", {}, mark.query)),
    html("span", { class: "place" }, `${mark.document} ${mark.path}`),
    button("Remove", () => keep(marks.filter((other) => other !== mark)), { class: "quiet" }),
  ];
  const outcome = html("div", {});
  /** @type {(isTrial: boolean) => Promise<void>} */
  const learn = (isTrial) =>
    fillWith(outcome, async () => {
      const learning = await call("learn", { marks, dry_run: isTrial });
      const next = isTrial ? button("Use these prices", () => learn(false), { class: "primary" }) : undefined;
      return report(learning, next);
    });
  const actions = html(
    "div",
    { class: "actions" },
    button("Download", () => save("marks.json", new Blob([JSON.stringify(marks, null, 2)])), {
      title: "For coxml learn",
    }),
    button("Learn from them", () => learn(true), { class: "primary" }),
  );
  const heading = html("div", { class: "summary" }, html("h2", {}, counted(marks.length, "mark")), actions);
  return [heading, outcome, table(["Mark", "Query", "Answer", ""], marks.map(row))];
}

/**
 * @param {Learning} learning
 * @param {HTMLElement} [next] what saves it, unless that is done
 */
function report({ f1, factors, warnings }, next) {
  const notices = warnings.map((warning) => notice("warning", warning));
  const changes = Object.entries(factors).map(([name, factor]) =>
    html("li", {}, html("span", {}, html("b", {}, name), ` × ${factor.toFixed(2)}`)),
  );
  if (changes.length === 0) return [...notices, notice("warning", "These marks ask for no other prices.")];
  const unseen =
    f1.left_out === null
      ? "Mark another query to try them on one that they were not fitted to."
      : `On queries that were left out it is ${f1.left_out.toFixed(2)}.`;
  return [
    ...notices,
    html(
      "section",
      { class: "card hint" },
      html(
        "p",
        {},
        `These factors on prices take the mean F1 from ${f1.before.toFixed(2)} to ${f1.fitted.toFixed(2)}. ${unseen}`,
      ),
      html("ul", { class: "changes" }, ...changes),
      html(
        "p",
        {},
        next ?? html("span", { class: "tag good" }, "Saved as the default profile, which every query now follows"),
      ),
    ),
  ];
}
