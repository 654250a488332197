// Opening this tab's project, and sending it commands and queries. Each names the revision that the tab shows.

import { ServerError, cancellation, isKind, send } from "./api.js";
import { field, sentence, textInput } from "./controls.js";
import { openDialog, showError, watch } from "./overlays.js";
import { h } from "./render.js";
import { shownView, stepsSeen, store, update } from "./store.js";

/** @import { Answer, Command, Diagnostic, Draft, ProjectId, Query, Request, Status, View } from "../types.js" */
/** @typedef {{project: ProjectId, revision: number}} Target */
/** @typedef {{[One in Answer as One["type"]]: One["value"]}} Answers the answer to each type of query */

/** Tells this tab's lanes from another's. */
const TAB = crypto.randomUUID();
/** How often to look for the first rows of a table that is being read, in milliseconds. */
const PEEK_INTERVAL = 25;

/** The requests that change the project run one after another, and this is the end of the last. @type {Promise<unknown>} */
let queue = Promise.resolve();
/** Rises when the requests that are still in the queue were meant for a table that the user no longer sees. */
let epoch = 0;
/** The commands in the queue, as JSON. @type {Set<string>} */
const pending = new Set();
/** How many requests each lane has had. @type {Map<string, number>} */
const turns = new Map();

/**
 * Shows a project in this tab. The address names it, so that a reload finds it again.
 * @param {ProjectId} project
 * @param {string} label
 */
export async function openProject(project, label) {
  leaveProject(project);
  update({ project });
  const timer = setInterval(async () => {
    const status = store.status ? null : await send({ type: "peek", project }).catch(() => null);
    if (status && !store.status && store.project === project) update({ status });
  }, PEEK_INTERVAL);
  try {
    const status = await enqueue(label, () => ({ type: "open", project }));
    if (status.diagnostics.length > 0) showError(new ServerError({ ...status, kind: "refused" }));
  } catch (error) {
    if (store.project === project) await showStart();
    throw error;
  } finally {
    clearInterval(timer);
  }
}

/** Shows the list of projects. */
export async function showStart() {
  const { projects } = await send({ type: "start" });
  leaveProject("start");
  update({ projects });
}

/** @param {string} next what the address is to name */
function leaveProject(next) {
  const project = store.project;
  if (project && project !== next) send({ type: "close", project }).catch(() => null);
  epoch++;
  queue = Promise.resolve();
  history.replaceState(null, "", `#${next}`);
  update({
    project: null,
    status: null,
    unsavedView: null,
    lookingAt: null,
    failedUpload: null,
    alert: null,
  });
}

/**
 * Sends a request once those before it are done, and shows the status that it gives.
 * @param {string} label
 * @param {(target: Target) => Extract<Request, {type: "open" | "command" | "carry_over"}>} makeRequest
 * @returns {Promise<Status>}
 */
function enqueue(label, makeRequest) {
  const meantFor = epoch;
  const turn = queue.then(async () => {
    if (epoch !== meantFor) throw cancellation();
    const { project, revision } = target();
    try {
      const status = await watch(label, project, send(makeRequest({ project, revision })));
      if (epoch !== meantFor) throw cancellation();
      update({ status, lookingAt: stillLookingAt(status) });
      return status;
    } catch (error) {
      if (isKind(error, "stale")) epoch++;
      throw error;
    }
  });
  queue = turn.catch(() => null);
  return turn;
}

/**
 * The step to look at in a new status. If the one in view is gone, it is the nearest before that, so that a new step
 * still goes in at the same point.
 * @param {Status} status
 */
function stillLookingAt({ outline }) {
  const seen = stepsSeen();
  if (seen === null) return null;
  const before = store.status?.outline.steps.slice(0, seen) ?? [];
  const kept = new Set(outline.steps.map((step) => step.id));
  return before.findLast((step) => kept.has(step.id))?.id ?? "start";
}

/** The project and the revision that the user sees. @returns {Target} */
export function target() {
  if (!store.project) throw cancellation();
  return { project: store.project, revision: store.status?.outline.revision ?? 0 };
}

/** Shows the project as it is now, with whatever another window has done to it. */
export async function refresh() {
  await enqueue("Looking at the project", ({ project }) => ({ type: "open", project }));
}

/**
 * Shows why a request failed. If that is because the project has moved on, it shows that too.
 * @param {unknown} error
 */
export async function recover(error) {
  if (isKind(error, "stale")) await refresh().catch(() => null);
  showError(error);
}

/**
 * Carries out a command, and says whether that worked. One that is still under way is not sent a second time.
 * @param {Command} command
 * @returns {Promise<boolean>}
 */
export async function run(command, label = "Running the steps") {
  const json = JSON.stringify(command);
  if (pending.has(json)) return false;
  if (!["undo", "redo", "set_view"].includes(command.type)) pending.add(json);
  update({ alert: null });
  try {
    await enqueue(label, (target) => ({ type: "command", ...target, command })).finally(() =>
      pending.delete(json),
    );
    return true;
  } catch (error) {
    const need = consentNeeded(error);
    if (need) return (await askConsent(need)) && run(command, label);
    await recover(error);
    return false;
  }
}

/**
 * Adds a step where the user is looking, and then looks at the table after it.
 * @param {Draft} draft
 */
export async function addStep(draft) {
  const at = stepsSeen();
  const isAdded = await run({ type: "add_steps", drafts: [draft], at }, "Running the step");
  if (isAdded && at !== null) update({ lookingAt: store.status?.outline.steps[at].id });
  return isAdded;
}

/**
 * Takes over the work of another project.
 * @param {ProjectId} from
 */
export async function carryOver(from) {
  await enqueue("Running the steps", (target) => ({ type: "carry_over", ...target, from })).catch(recover);
}

/**
 * Changes the facets. The page shows that at once, and the rows follow when the server has it.
 * @param {(view: View) => void} edit
 * @param {number} delay how many milliseconds to wait for a further change
 */
export async function changeView(edit, delay = 0) {
  const view = structuredClone(shownView());
  edit(view);
  update({ unsavedView: view });
  if (delay > 0) await new Promise((resolve) => setTimeout(resolve, delay));
  if (store.unsavedView !== view) return;
  await run({ type: "set_view", view }, "Saving the facets");
  if (store.unsavedView === view) update({ unsavedView: null });
}

/** @param {string} name */
export function laneOf(name) {
  return `${TAB} ${name}`;
}

/**
 * Asks a query. It gives null if that was cancelled, or if its lane has had another query since.
 * @template {Query} Asked
 * @param {string} name of the lane
 * @param {Asked} query
 * @param {string} [label] what to say if it takes a while
 * @returns {Promise<Answers[Asked["type"]] | null>}
 */
export async function ask(name, query, label) {
  const turn = nextTurn(name);
  const lane = laneOf(name);
  const project = store.project;
  const isWanted = () => turns.get(name) === turn && store.project === project;
  try {
    const reply = send({ type: "query", ...target(), lane, query });
    const answer = await (label ? watch(label, lane, reply) : reply);
    return isWanted() ? /** @type {Answers[Asked["type"]]} */ (answer.value) : null;
  } catch (error) {
    if (!isWanted() || isKind(error, "cancelled")) return null;
    if (!isKind(error, "stale")) throw error;
    await refresh();
    return isWanted() ? ask(name, query, label) : null;
  }
}

/**
 * Drops whatever a lane is waiting for.
 * @param {string} name
 */
export function abandon(name) {
  nextTurn(name);
  send({ type: "cancel", lane: laneOf(name) }).catch(() => null);
}

/** @param {string} name */
function nextTurn(name) {
  const turn = (turns.get(name) ?? 0) + 1;
  turns.set(name, turn);
  return turn;
}

/**
 * The diagnostic that asks for the user's consent, if that is all that an error lacks.
 * @param {unknown} error
 */
export function consentNeeded(error) {
  const diagnostics = error instanceof ServerError ? error.diagnostics : [];
  const asksConsent = (/** @type {Diagnostic} */ { remedy }) =>
    remedy?.type === "allow_host" || remedy?.type === "allow_python";
  return diagnostics.every(asksConsent) ? diagnostics.at(0) : undefined;
}

/**
 * Asks the user whether a step may have what it needs, and says whether it now has.
 * @param {Diagnostic} diagnostic
 * @returns {Promise<boolean>}
 */
export function askConsent({ message, remedy }) {
  const needsHost = remedy?.type === "allow_host";
  const risk = needsHost
    ? "The host will see the cells that are sent to it."
    : "A script can do anything that you can.";
  let host = needsHost ? (remedy.host ?? "") : "";
  let isAllowed = false;
  const hostInput = () => textInput(host, (text) => (host = text), { required: true });
  return new Promise((resolve) => {
    openDialog({
      title: "Allow this step?",
      body: () => [
        h("p", {}, `${sentence(message)}. ${risk}`),
        needsHost && field("Host to allow", hostInput()),
      ],
      action: "Allow",
      submit: async () => {
        isAllowed = await run(needsHost ? { type: "allow_host", host } : { type: "allow_python" });
        return isAllowed;
      },
      onclose: () => resolve(isAllowed),
    });
  });
}
