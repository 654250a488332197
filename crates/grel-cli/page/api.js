// Asking the server. Requests go in lanes, and an answer that a later request has overtaken is dropped.

import { button, h, topDialog } from "./dom.js";

/** @typedef {{need: string, host: string | null}} Consent */

export class Failure extends Error {
  /** @param {{error: string, cancelled?: boolean, consent?: Consent | null}} answer */
  constructor({ error, cancelled, consent }) {
    super(error);
    this.cancelled = cancelled ?? false;
    this.consent = consent ?? null;
  }
}

/**
 * @param {string} path
 * @param {object} body JSON, or a file
 * @returns {Promise<any>}
 */
export async function post(path, body = {}) {
  const response = await fetch(path, {
    method: "POST",
    body: body instanceof Blob ? body : JSON.stringify(body),
  }).catch(() => null);
  if (!response || response.status === 403) {
    throw new Failure({
      error: "grel ui has stopped. Start it again on the same file, and your steps will be there.",
    });
  }
  const answer = await response.json();
  if (!response.ok) throw new Failure(answer);
  return answer;
}

/** Tells this tab's lanes from another's. */
const TAB = crypto.randomUUID();

/** @type {Map<string, number>} */
const turns = new Map();

/**
 * Gives null if the lane has had another request since, or if it was cancelled.
 * @param {string} name of the lane
 * @param {string} path
 * @param {object} body
 * @param {string} [label] what to say if it takes a while
 * @returns {Promise<any>}
 */
export async function ask(name, path, body, label) {
  const [turn, lane] = [(turns.get(name) ?? 0) + 1, `${TAB} ${name}`];
  turns.set(name, turn);
  const answer = post(path, { ...body, lane });
  try {
    const value = await (label ? watch(lane, label, answer) : answer);
    return turns.get(name) === turn ? value : null;
  } catch (error) {
    if (turns.get(name) !== turn || (error instanceof Failure && error.cancelled)) return null;
    throw error;
  }
}

/**
 * Drops whatever a lane is waiting for.
 * @param {string} name
 */
export function abandon(name) {
  turns.set(name, (turns.get(name) ?? 0) + 1);
  post("cancel", { lane: `${TAB} ${name}` }).catch(() => null);
}

/**
 * Shows a bar and a way to cancel, if the work takes a while.
 * @template T
 * @param {string} lane
 * @param {string} label
 * @param {Promise<T>} work
 */
export async function watch(lane, label, work) {
  const bar = h("progress", { "aria-label": label });
  const toast = h(
    "div",
    { class: "toast" },
    h("span", {}, label),
    bar,
    button("Cancel", () => post("cancel", { lane })),
  );
  const timer = setInterval(async () => {
    if (!toast.isConnected) (topDialog() ?? document.body).append(toast);
    const share = await post("progress", { lane }).catch(() => null);
    if (share > 0 && share < 1) bar.value = share;
    else bar.removeAttribute("value");
  }, 400);
  try {
    return await work;
  } finally {
    clearInterval(timer);
    toast.remove();
  }
}
