// What is asked, and how it is shown. All of it is in the URL, so a link or the Back button restores it.

import { isTwig } from "./xpath.js";

/** @typedef {typeof BLANK} Question */

const BLANK = { q: "", select: "", sort: "", count: "", source: "", exact: "", offset: "", view: "" };

export function current() {
  const given = new URLSearchParams(location.hash.slice(1));
  const fields = Object.keys(BLANK).map((name) => [name, given.get(name) ?? ""]);
  return /** @type {Question} */ (Object.fromEntries(fields));
}

/**
 * The link to the first page of a question that differs from the current one.
 * @param {Partial<Question>} changes
 */
export function link(changes) {
  const fields = Object.entries({ ...current(), offset: "", ...changes });
  return `#${new URLSearchParams(fields.filter(([name, value]) => value || name === "q"))}`;
}

/**
 * The link to the answers of a question that keeps nothing of the current one.
 * @param {Partial<Question>} question
 */
export function freshLink(question) {
  return link({ ...BLANK, ...question });
}

/**
 * Follows a link, even to where the page is.
 * @param {string} href
 */
export function go(href) {
  if (href !== location.hash) history.pushState(null, "", href);
  dispatchEvent(new HashChangeEvent("hashchange"));
}

/**
 * The route and the request for all its answers.
 * @param {Question} question
 * @returns {["query" | "search", object]}
 */
export function request({ q, select, sort, count, source, exact }) {
  const isDescending = sort.startsWith("-");
  const columns = count ? { count_by: count } : { select: select || undefined };
  const shared = { ...columns, sort: sort.replace(/^-/, "") || undefined, reverse: isDescending, ...only(source) };
  return isTwig(q) ? ["query", { query: q, exact: exact !== "", ...shared }] : ["search", { words: q, ...shared }];
}

/** @param {string} source */
export function only(source) {
  return source ? { sources: [source] } : {};
}
