// Speaking to the server. `types.d.ts` is generated from its own types.

/** @import { Failure, ProjectId, Reply, Request } from "../types.js" */
/** @import { Reading } from "./store.js" */

export class ServerError extends Error {
  /** @param {Failure} failure */
  constructor({ kind, diagnostics }) {
    super(diagnostics.map((diagnostic) => diagnostic.message).join("\n"));
    this.kind = kind;
    this.diagnostics = diagnostics;
  }
}

/**
 * @param {unknown} error
 * @param {Failure["kind"]} kind
 */
export function isKind(error, kind) {
  return error instanceof ServerError && error.kind === kind;
}

export function cancellation() {
  return new ServerError({ kind: "cancelled", diagnostics: [] });
}

/**
 * @template {Request} Sent
 * @param {Sent} request
 * @returns {Promise<Extract<Reply, {type: Sent["type"]}>["value"]>}
 */
export async function send(request) {
  return (await post("request", JSON.stringify(request))).value;
}

/**
 * Gives the server a copy of a table.
 * @param {File} file
 * @param {Reading} reading
 * @param {AbortSignal} signal
 * @returns {Promise<ProjectId>}
 */
export function upload(file, reading, signal) {
  const name = encodeURIComponent(file.name);
  return post(`upload?name=${name}&reading=${encodeURIComponent(JSON.stringify(reading))}`, file, signal);
}

/**
 * The text of a file, in whichever encoding it was saved.
 * @param {File} file
 * @returns {Promise<string>}
 */
export function decode(file) {
  return post("decode", file);
}

/**
 * @param {string} path
 * @param {string | Blob} body
 * @param {AbortSignal} [signal]
 */
async function post(path, body, signal) {
  const response = await fetch(path, { method: "POST", body, signal }).catch(() => null);
  if (signal?.aborted) throw cancellation();
  if (!response || response.status === 403) {
    throw new Error("grel ui has stopped. Start it again on the same file, and your steps will be there.");
  }
  const answer = await response.json();
  if (!response.ok) throw new ServerError(answer);
  return answer;
}
