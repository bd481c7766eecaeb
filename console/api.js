// Calls the server that the page came from.

import { askForToken, token } from "./token.js";

/** @import { Answers, Learning, Outline, Status, Steps, StoredXtahs, Xtah } from "./types.js" */

/**
 * @typedef {{query: Answers, search: Answers, parse: Steps, outline: Outline, status: Status, learn: Learning,
 *   xtah: Xtah, "xtah/list": StoredXtahs, "xtah/edit": StoredXtahs}} Replies
 */

/** An error that the server gave. */
export class Refusal extends Error {
  /** @param {{code: string, error: string, span?: [number, number]}} reply */
  constructor({ code, error, span }) {
    super(error);
    this.code = code;
    this.span = span;
  }
}

/**
 * Without a request it is a GET.
 * @param {keyof Replies} route
 * @param {object} [request]
 * @param {AbortSignal} [signal]
 * @returns {Promise<Response>}
 */
export async function send(route, request, signal) {
  const shown = token();
  const headers = new Headers(shown ? { authorization: `Bearer ${shown}` } : {});
  const options = { method: request ? "POST" : "GET", body: JSON.stringify(request), headers, signal };
  const reply = await fetch(`v1/${route}`, options).catch((cause) => {
    throw signal?.aborted ? cause : new Error("The server does not answer.");
  });
  if (reply.ok) return reply;
  const refusal = new Refusal(await reply.json().catch(() => ({ code: "unknown", error: `HTTP ${reply.status}` })));
  const needsToken = reply.status === 401 || (reply.status === 403 && shown !== null);
  if (needsToken && (token() !== shown || (await askForToken(refusal.message)))) return send(route, request, signal);
  throw refusal;
}

/**
 * @template {keyof Replies} R
 * @param {R} route
 * @param {object} [request]
 * @param {AbortSignal} [signal]
 * @returns {Promise<Replies[R]>}
 */
export async function call(route, request, signal) {
  return (await send(route, request, signal)).json();
}
