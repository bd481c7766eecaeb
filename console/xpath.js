// The little that the console must know of a query's text. The server parses it.

/** @import { Relaxation, Step } from "./types.js" */

/**
 * The text with blanks in place of what is quoted.
 * @param {string} text
 */
export function unquoted(text) {
  return text.replace(/"[^"]*"?|'[^']*'?/g, (quoted) => " ".repeat(quoted.length));
}

/**
 * Whether it is XPath, and not words to search for.
 * @param {string} text
 */
export function isTwig(text) {
  return /^\s*(\/|id\(|[\p{L}\p{N}_:.*-]+[/[])/u.test(text);
}

/** @param {string} value */
export function literal(value) {
  return value.includes('"') && !value.includes("'") ? `'${value}'` : `"${value.replaceAll('"', '""')}"`;
}

/**
 * The query with a clause that rules out an operation, such as `gen(a)` or `rel(a) as b`.
 * @param {string} query
 * @param {string} operation
 */
export function forbidding(query, operation) {
  const [, step, substitute] = operation.match(/^\w+\((.*?)\) as (.*)$/s) ?? [];
  if (substitute) return `${query.trimEnd()} reject ${step} as ${substitute}`;
  // There may be only one such clause.
  const clause = unquoted(query).match(/[\s\])]never\s+(?=\w+\()/);
  if (clause?.index === undefined) return `${query.trimEnd()} never ${operation}`;
  const at = clause.index + clause[0].length;
  return `${query.slice(0, at)}${operation}, ${query.slice(at)}`;
}

/**
 * The operation that a relaxation of some steps is. A label would name all steps that have it.
 * @param {Relaxation} relaxation
 * @param {Step[]} steps
 */
export function operationOf({ op, step, label, to }, steps) {
  const isLabel = (/** @type {string} */ text) => /^@?[\p{L}_][\p{L}\p{N}_.-]*$/u.test(text);
  const name = isLabel(label) && steps.filter((other) => other.label === label).length === 1 ? label : `$${step}`;
  return op === "rel" && to && isLabel(to) ? `rel(${name}) as ${to}` : `${op}(${name})`;
}
