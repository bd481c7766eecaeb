// What a newcomer sees first: the kinds of record, and questions that are made from their own fields and values.

import { counted, html } from "./dom.js";
import { freshLink } from "./question.js";
import { literal } from "./xpath.js";

/** @import { Question } from "./question.js" */
/** @import { Kind, Outline, SourceOutline } from "./types.js" */
/** @typedef {{path: string, sample: string, isKey: boolean}} Field */

const MOST_KINDS = 6;

/** @param {Outline} outline */
export function examples({ sources }) {
  const ranked = sources.flatMap((source) => source.kinds.map((kind, rank) => ({ source, kind, rank })));
  const kinds = ranked.sort((one, other) => one.rank - other.rank).slice(0, MOST_KINDS);
  const documents = sources.reduce((sum, source) => sum + source.documents, 0);
  return [
    html("h2", {}, `${counted(documents, "document")} in ${counted(sources.length, "source")}`),
    html("p", { class: "muted" }, "Type words or an XPath, even one that is a little off. Or start from one of these."),
    html("div", { class: "examples" }, ...kinds.map(({ source, kind }) => card(source, kind))),
  ];
}

/**
 * @param {SourceOutline} source
 * @param {Kind} kind
 */
function card(source, kind) {
  const example = (/** @type {[string, Partial<Question>]} */ [purpose, question]) => {
    const columns = (question.count ?? question.select)?.replace(/[^\s/]*\//g, "");
    const more = columns && html("span", { class: "muted" }, ` ${question.count ? "by" : "with"} ${columns}`);
    const parts = [html("span", { class: "muted" }, purpose), html("span", {}, html("code", {}, question.q), more)];
    return html("a", { href: freshLink(question) }, ...parts);
  };
  const size = html("span", { class: "muted" }, `${kind.count.toLocaleString("en")} in ${source.source}`);
  const heading = html("h3", {}, `${kind.label} `, size);
  return html("section", { class: "card" }, heading, ...questions(kind.label, fields(source, kind)).map(example));
}

/**
 * The fields that have short values, the best filled first.
 * @param {SourceOutline} source
 * @param {Kind} kind
 * @returns {Field[]}
 */
function fields(source, kind) {
  return kind.fields.flatMap(({ path }) => {
    const own = source.paths.find((one) => kind.paths.some((record) => one.path === `${record}/${path}`));
    const sample = own?.samples.find((text) => text.length <= 50 && !text.endsWith("…"));
    return own && sample ? [{ path, sample, isKey: own.key }] : [];
  });
}

/**
 * @param {string} record
 * @param {Field[]} all
 * @returns {[string, Partial<Question>][]}
 */
function questions(record, all) {
  const wordy = all.filter(({ sample }) => /^\p{L}[^/_]*$/u.test(sample) && /\p{Ll}{3}/u.test(sample));
  const tested = wordy.find(({ sample }) => sample.includes(" ")) ?? wordy[0] ?? all[0];
  if (!tested) return [["All of them", { q: `//${record}` }]];
  const label = (/** @type {Field} */ { path }) => path.replace(/^.*[/@]/, "");
  const depth = (/** @type {Field} */ { path }) => path.split(/[/@]/).filter(Boolean).length;
  const shown = [...wordy, ...all].find((field) => label(field) !== label(tested) && depth(field) <= 2);
  // People guess a level or a plural wrongly, or take an attribute for an element.
  const guess =
    depth(tested) === 2 || tested.path.includes("@") ? label(tested) : `${label(tested)}s`.replace(/ss$/, "");
  const twig = `//${record}[${depth(tested) > 2 ? ".//" : ""}${guess} = ${literal(tested.sample)}]${shown ? `/${label(shown)}` : ""}`;
  const counted =
    all.find((field) => /^\d{4}$/.test(field.sample) && !field.isKey) ??
    all.toSorted((one, other) => one.sample.length - other.sample.length)[0];
  const words = tested.sample.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [record];
  const telling = words.filter((word) => word.length > 3);
  const columns = all.slice(0, 4).map((field) => field.path);
  return [
    ["A little off", { q: twig }],
    ["Words", { q: (telling.length > 0 ? telling : words).slice(0, 3).join(" ") }],
    ["As a table", { q: `//${record}`, select: columns.join(", ") }],
    ["As a chart", { q: `//${record}`, count: counted.path }],
  ];
}
