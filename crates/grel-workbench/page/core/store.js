// All that more than one part of the page knows. Each part draws itself from this whenever it changes.

/** @import { Catalogue, Diagnostic, Facet, Listed, ProjectId, Status, StepId, View } from "../types.js" */
/** @import { Dialog, Toast } from "./overlays.js" */
/**
 * @typedef {Record<string, string | boolean>} Reading
 * @typedef {object} Store
 * @property {Catalogue | null} catalogue
 * @property {Listed[]} projects those that are stored
 * @property {ProjectId | null} project the one that this tab works on
 * @property {Status | null} status what the server last said of it
 * @property {View | null} unsavedView the facets as the user has set them, until the server has them
 * @property {StepId | "start" | null} lookingAt the step after which the table is shown, if that is not the last
 * @property {{file: File, reading: Reading, diagnostics: Diagnostic[]} | null} failedUpload
 * @property {string | null} alert
 * @property {Dialog[]} dialogs the last is on top
 * @property {Toast[]} toasts
 */

/** @type {Store} */
const state = {
  catalogue: null,
  projects: [],
  project: null,
  status: null,
  unsavedView: null,
  lookingAt: null,
  failedUpload: null,
  alert: null,
  dialogs: [],
  toasts: [],
};

/** @type {Readonly<Store>} */
export const store = state;

/** @type {(() => void)[]} */
const listeners = [];

/** @param {() => void} listener */
export function subscribe(listener) {
  listeners.push(listener);
}

/** @param {Partial<Store>} changes */
export function update(changes) {
  Object.assign(state, changes);
  if (stepsSeen() === null) state.lookingAt = null;
  for (const listener of listeners) listener();
}

/** How many steps the table in view has been through, or null if those are all that have run. */
export function stepsSeen() {
  const outline = store.status?.outline;
  if (!outline || store.lookingAt === null) return null;
  const count = outline.steps.findIndex((step) => step.id === store.lookingAt) + 1;
  if (count === 0 && store.lookingAt !== "start") return null;
  return count < outline.steps_run ? count : null;
}

/** Changes whenever the table in view does. It is null if there is none. */
export function tableKey() {
  const table = store.status?.outline.table;
  return table ? `${store.project} ${table.key} ${stepsSeen()}` : null;
}

/** The facets that the server has, by which it answers queries. @returns {View} */
export function savedView() {
  return store.status?.outline.view ?? { facets: [], by_record: false };
}

/** The facets to draw. */
export function shownView() {
  return store.unsavedView ?? savedView();
}

/** @param {Facet} facet */
export function hasChoice({ selection }) {
  if (selection.kind === "values") return selection.chosen.length > 0 || selection.blanks || selection.errors;
  if (selection.kind === "text") return selection.query !== "";
  return selection.range !== null;
}
