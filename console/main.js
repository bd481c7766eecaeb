// Shows what the URL says, and turns what the user does into another URL.

import { call, Refusal } from "./api.js";
import { showCluster } from "./cluster.js";
import { learnLabels } from "./completion.js";
import { fill, html, notice, part } from "./dom.js";
import { focusQuery, showQuery, typed } from "./editor.js";
import { examples } from "./examples.js";
import { showCount, showMarks } from "./marks.js";
import { showOutline } from "./outline.js";
import { current, go, link } from "./question.js";
import { showResult } from "./result.js";
import { showXtah } from "./xtah.js";

/** @import { Child } from "./dom.js" */
/** @import { Question } from "./question.js" */
/** @import { Outline } from "./types.js" */

/** How many paths of each source the outline has. */
const MOST_PATHS = 20_000;
const THEME = "coxml-theme";

const form = part("ask", HTMLFormElement);
const view = part("view", HTMLElement);
const OPTIONS = /** @type {const} */ (["select", "sort", "count", "source"]);

let running = new AbortController();
/** @type {Promise<Outline> | undefined} */
let outlined;

/** @param {string} name */
function field(name) {
  return /** @type {HTMLInputElement} */ (form.elements.namedItem(name));
}

/** It is read once, unless that fails. */
function outline() {
  outlined ??= readOutline().then(
    (read) => {
      learnLabels(read);
      showOutline(read);
      listSources(read.sources.map(({ source }) => source));
      return read;
    },
    (cause) => {
      outlined = undefined;
      fill(part("outline", HTMLElement), notice("error", cause));
      throw cause;
    },
  );
  return outlined;
}

/** @returns {Promise<Outline>} */
async function readOutline() {
  try {
    return await call("outline", { limit: MOST_PATHS });
  } catch (cause) {
    // A server that has just started is still reading its files.
    if (!(cause instanceof Refusal && cause.code === "unavailable")) throw cause;
    fill(part("outline", HTMLElement), notice("warning", cause));
    await new Promise((resolve) => setTimeout(resolve, 1000));
    return readOutline();
  }
}

/** @param {string[]} names */
function listSources(names) {
  const select = fill(
    field("source"),
    html("option", { value: "" }, "all"),
    ...names.map((name) => html("option", { value: name }, name)),
  );
  select.value = current().source;
  select.parentElement?.toggleAttribute("hidden", names.length < 2);
}

/**
 * @param {Question} question
 * @param {AbortSignal} signal
 * @returns {Promise<Child[]>}
 */
async function content(question, signal) {
  if (question.view === "xtah") return showXtah(question, signal);
  if (question.view === "marks") return showMarks();
  if (question.view === "cluster") return showCluster(signal);
  return question.q ? showResult(question, signal) : examples(await outline());
}

async function show() {
  running.abort();
  running = new AbortController();
  const [question, { signal }] = [current(), running];
  showQuery(question.q);
  for (const name of OPTIONS) field(name).value = question[name];
  field("exact").checked = question.exact !== "";
  for (const tab of part("views", HTMLElement).querySelectorAll("a")) {
    const name = tab.dataset.view === "answers" ? "" : tab.dataset.view;
    tab.href = link({ view: name });
    tab.ariaCurrent = name === question.view ? "page" : null;
  }
  document.title = question.q ? `${question.q} · coxml` : "coxml";
  outline().catch(() => {});

  view.ariaBusy = "true";
  const children = await content(question, signal).catch((cause) => [notice("error", cause)]);
  if (signal.aborted) return;
  const hadFocus = view.contains(document.activeElement);
  fill(view, ...children).ariaBusy = null;
  fill(part("spoken", HTMLElement), view.querySelector("h2")?.textContent);
  if (hadFocus) view.focus({ preventScroll: true });
  scrollTo(0, 0);
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  const options = Object.fromEntries(OPTIONS.map((name) => [name, field(name).value.trim()]));
  const exact = field("exact").checked ? "1" : "";
  go(link({ ...options, q: typed(), exact, view: current().view === "xtah" ? "xtah" : "" }));
});
for (const name of ["exact", "source"]) field(name).addEventListener("change", () => form.requestSubmit());

addEventListener("keydown", (event) => {
  if (event.key !== "/" || (event.target instanceof Element && event.target.matches("input, textarea, select"))) return;
  event.preventDefault();
  focusQuery();
});

part("theme", HTMLElement).addEventListener("click", () => {
  const { dataset } = document.documentElement;
  const isDark = dataset.theme ? dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  dataset.theme = isDark ? "light" : "dark";
  localStorage.setItem(THEME, dataset.theme);
});

document.documentElement.dataset.theme = localStorage.getItem(THEME) ?? "";
addEventListener("hashchange", show);
showCount();
show();
focusQuery();
