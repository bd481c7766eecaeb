// The paths of the sources, as a tree. Only what is open is on the page, so thousands cost nothing.

import { counted, fill, html, notice, part } from "./dom.js";
import { freshLink, go } from "./question.js";

/** @import { Outline, Path, SourceOutline } from "./types.js" */
/** @typedef {{label: string, source: string, path?: Path, children: Branch[], isOpen: boolean}} Branch */

/** How many paths a filter lists, and how many are open at first. */
const MOST_FOUND = 150;
const MOST_AT_FIRST = 45;

const holder = part("outline", HTMLElement);
const filter = part("filter", HTMLInputElement);

/** @type {WeakMap<Element, Branch>} */
const branches = new WeakMap();

/** @param {Outline} outline */
export function showOutline({ sources, warnings }) {
  const trees = sources.map(tree);
  openSome(trees);
  const show = () => {
    const wanted = filter.value.trim().toLowerCase();
    const found = wanted ? trees.flatMap((one) => find(one, wanted)) : trees;
    const list = html("ul", { role: "tree", "aria-label": "Paths" }, ...found.slice(0, MOST_FOUND).map(item));
    list.firstElementChild?.setAttribute("tabindex", "0");
    const left = wanted ? Math.max(found.length - MOST_FOUND, 0) : sources.reduce((sum, one) => sum + one.folded, 0);
    const note = found.length === 0 ? "No label has that." : left > 0 && `${counted(left, "more path")} not listed.`;
    const more = warnings.length > 1 ? ` (and ${warnings.length - 1} more)` : "";
    fill(
      holder,
      list,
      note && html("p", { class: "muted" }, note),
      warnings[0] && notice("warning", warnings[0] + more),
    );
  };
  filter.oninput = show;
  show();
}

/** @param {SourceOutline} outline */
function tree({ source, paths }) {
  /** @type {Branch[]} */
  const open = [{ label: source, source, children: [], isOpen: false }];
  for (const path of paths) {
    open[path.depth] = { label: path.path.split("/").at(-1) ?? "", source, path, children: [], isOpen: false };
    open[path.depth - 1].children.push(open[path.depth]);
  }
  return open[0];
}

/**
 * Opens the upper levels, as far as they fit.
 * @param {Branch[]} trees
 */
function openSome(trees) {
  const waiting = [...trees];
  for (const branch of waiting) {
    branch.isOpen = trees.length === 1 && branch === trees[0];
    branch.isOpen ||= waiting.length + branch.children.length <= MOST_AT_FIRST;
    if (branch.isOpen) waiting.push(...branch.children);
  }
}

/**
 * @param {Branch} branch
 * @param {string} wanted
 * @returns {Branch[]}
 */
function find(branch, wanted) {
  const steps = branch.label.toLowerCase().includes(wanted) ? branch.path?.path.split("/").slice(1) : undefined;
  const own = steps ? [{ ...branch, label: steps.slice(-3).join("/"), isOpen: false }] : [];
  return [...own, ...branch.children.flatMap((child) => find(child, wanted))];
}

/** @param {Branch} branch */
function item(branch) {
  const { label, path, children } = branch;
  const row = html(
    "div",
    { class: path ? "row" : "row source", title: path?.path },
    html("span", { class: "twisty" }),
    html("span", { class: label.includes("@") ? "label attribute" : "label" }, label),
    html("span", { class: "sample" }, path?.samples[0]),
    html("span", { class: "count" }, path?.count.toLocaleString("en")),
  );
  const made = html("li", { role: "treeitem", tabindex: -1, "aria-label": label }, row);
  branches.set(made, branch);
  if (children.length > 0) unfold(made, branch.isOpen);
  return made;
}

/**
 * @param {Element} element
 * @param {boolean} isOpen
 */
function unfold(element, isOpen) {
  const branch = branches.get(element);
  if (!branch || branch.children.length === 0) return;
  branch.isOpen = isOpen;
  element.setAttribute("aria-expanded", String(isOpen));
  element.querySelector("ul")?.remove();
  if (isOpen) element.append(html("ul", { role: "group" }, ...branch.children.map(item)));
}

/** @param {Element | null | undefined} element */
function focus(element) {
  if (!(element instanceof HTMLElement)) return;
  holder.querySelector('[tabindex="0"]')?.setAttribute("tabindex", "-1");
  element.tabIndex = 0;
  element.focus({ preventScroll: true });
  element.firstElementChild?.scrollIntoView({ block: "nearest" });
}

/** @param {Element} element */
function take(element) {
  const branch = branches.get(element);
  unfold(element, branch?.path !== undefined || !branch?.isOpen);
  if (branch?.path) go(freshLink({ q: branch.path.path }));
}

holder.addEventListener("click", ({ target }) => {
  const element = target instanceof Element ? target.closest(".row")?.parentElement : undefined;
  if (!element || !(target instanceof Element)) return;
  focus(element);
  if (target.matches(".twisty")) unfold(element, !branches.get(element)?.isOpen);
  else take(element);
});

holder.addEventListener("keydown", (event) => {
  const all = [...holder.querySelectorAll("li")];
  const at = event.target instanceof HTMLLIElement ? all.indexOf(event.target) : -1;
  if (at < 0) return;
  const [element, state] = [all[at], all[at].getAttribute("aria-expanded")];
  /** @type {Record<string, (() => void) | undefined>} */
  const actions = {
    ArrowDown: () => focus(all[at + 1]),
    ArrowUp: () => focus(all[at - 1]),
    ArrowRight: () => (state === "true" ? focus(all[at + 1]) : unfold(element, true)),
    ArrowLeft: () => (state === "true" ? unfold(element, false) : focus(element.parentElement?.closest("li"))),
    Home: () => focus(all[0]),
    End: () => focus(all.at(-1)),
    Enter: () => take(element),
  };
  if (actions[event.key]) event.preventDefault();
  actions[event.key]?.();
});
