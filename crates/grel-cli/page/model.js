// What the page knows: the server's latest state, and the facets, which only it keeps.

import { Failure, post, watch } from "./api.js";
import { alert, byId, dialog, field, fill, h } from "./dom.js";

/** @import { Consent } from "./api.js" */
/**
 * @typedef {{type: string, runs: [string, boolean][], recon: {matched: boolean, label: string} | null}} Cell
 * @typedef {{step: Record<string, any>, description: string, troubles: string[]}} Step
 * @typedef {Record<string, string | boolean>} Reading
 * @typedef {object} Table
 * @property {string} name
 * @property {string[]} columns
 * @property {number} rows
 * @property {boolean} partial
 * @property {string} format
 * @property {string} extension
 * @property {string | null} delimiter
 * @property {Reading} reading
 * @property {string[]} guesses
 * @property {Step[]} steps
 * @property {Step[]} undone
 * @property {number} waiting
 * @property {{error: string, consent?: Consent | null} | null} obstacle
 * @typedef {object} State
 * @property {number} version
 * @property {boolean} busy
 * @property {Table | null} table
 * @property {{name: string, reading: Reading, error: string} | null} failure
 * @property {{id: string, name: string, place: string, steps: number}[]} recent
 * @typedef {{kind: string, words?: string[], item?: Shape, keys?: Key[]}} Shape
 * @typedef {{name: string, title: string, about: string, required: boolean, default: unknown, shape: Shape}} Key
 * @typedef {{name: string, title: string, about: string, scoped: boolean, keys: Key[]}} Operation
 */
/**
 * `own` is as a recipe has it, and `choice` holds the keys that choose rows, if any are chosen.
 * @typedef {{own: {type: string, columnName: string, expression?: string}, choice: Record<string, any> | null}} Facet
 */

export const model = {
  /** @type {State} */
  state: { version: -1, busy: true, table: null, failure: null, recent: [] },
  /** @type {{operations: Operation[], methods: string[], formats: string[], extensions: string[]}} */
  catalogue: { operations: [], methods: [], formats: [], extensions: [] },
  /** @type {Facet[]} */
  facets: [],
  byRecord: false,
};

/** Tells of `table` when the table changes, and of `choice` when that or the chosen rows do. */
export const events = new EventTarget();

/** The chosen rows, as every request says them. */
export function scope() {
  const facets = model.facets.map(({ own, choice }) => choice && { ...own, name: own.columnName, ...choice });
  return { facets, mode: model.byRecord ? "record-based" : "row-based" };
}

export function isScoped() {
  return model.facets.some((facet) => facet.choice);
}

export function choose() {
  events.dispatchEvent(new Event("choice"));
}

/** @param {State} state */
export function show(state) {
  if (state.version < model.state.version) return;
  model.state = state;
  model.facets = model.facets.filter((facet) => state.table?.columns.includes(facet.own.columnName));
  events.dispatchEvent(new Event("table"));
  choose();
}

/** @param {unknown} error */
export function complain(error) {
  if (!(error instanceof Failure && error.cancelled))
    alert(error instanceof Error ? error.message : String(error));
}

/**
 * Waits for work that changes the table, and meanwhile shows what there is already, such as its first rows.
 * @param {string} label
 * @param {Promise<State>} work
 */
export async function follow(label, work) {
  const timer = setInterval(async () => {
    const state = await post("state").catch(() => model.state);
    if (state.version > model.state.version) show(state);
  }, 100);
  try {
    show(await watch("change", label, work));
  } finally {
    clearInterval(timer);
  }
}

/**
 * Asks for a change, and says whether it was made.
 * @param {string} action
 * @param {object} request
 * @returns {Promise<boolean>}
 */
export async function change(action, request = {}, label = "Running the step") {
  alert(null);
  fill(byId("alert"));
  try {
    await follow(label, post(`change/${action}`, { version: model.state.version, ...scope(), ...request }));
    return true;
  } catch (error) {
    if (error instanceof Failure && error.consent)
      return (await allow(error.consent)) && change(action, request, label);
    show(await post("state").catch(() => model.state));
    complain(error);
    return false;
  }
}

/**
 * Asks the user whether a step may have what it needs.
 * @param {Consent} consent
 * @returns {Promise<boolean>}
 */
export function allow({ need, host }) {
  const input = h("input", { value: host, required: true, spellcheck: "false" });
  const risk =
    host === null
      ? "A script can do anything that you can."
      : "The host will see the cells that are sent to it.";
  const body = [h("p", {}, `This step ${need}. ${risk}`), host !== null && field("Host to allow", input)];
  return new Promise((resolve) => {
    let isAllowed = false;
    const submit = async () =>
      (isAllowed = await change("allow", { host: host === null ? null : input.value }));
    const asking = dialog("Allow this step?", body, { action: "Allow", submit });
    asking.addEventListener("close", () => resolve(isAllowed));
  });
}
