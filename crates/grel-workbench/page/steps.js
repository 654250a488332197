// The list of steps, which is a document: each step can be looked at, edited, moved, turned off and removed, and each
// such edit can be undone.

import { button, checkbox, counted, signButton } from "./core/controls.js";
import { carryOver, run } from "./core/project.js";
import { byId, h, render } from "./core/render.js";
import { stepsSeen, store, subscribe, update } from "./core/store.js";
import { diagnosticView } from "./diagnostics.js";
import { openForm } from "./form.js";

/** @import { Listed, Outline, Status, StepOutline } from "./types.js" */

/** What is said under a step that has not run. */
const STATUS_WORDS = { ran: null, off: "off", failed: "cannot run", waiting: "waits" };

/** @param {"undo" | "redo"} type */
function travel(type) {
  if (store.status?.outline[type]) run({ type });
}

/** @param {Status} status */
function panelView({ outline, earlier }) {
  const { steps, set_aside } = outline;
  const hint =
    "Choose a column’s name to change it. Each change is listed here, and your file stays as it is.";
  const items = steps.map((step, place) => stepView(step, place, outline));
  const retry = button("Retry the failed requests", () =>
    run({ type: "retry_failures" }, "Sending the requests"),
  );
  const beginning = button("Look at the start", () => update({ lookingAt: "start" }), { class: "link" });
  return [
    h(
      "div",
      { class: "heading" },
      h("h2", { id: "steps-title" }, "Steps"),
      outline.steps_run > 0 && beginning,
    ),
    h("div", { class: "history" }, historyView("undo", outline.undo), historyView("redo", outline.redo)),
    earlier && earlierView(earlier),
    outline.has_failed_requests && retry,
    steps.length > 0 ? h("ol", {}, items) : h("p", { class: "hint" }, hint),
    set_aside.length > 0 && [h("h3", {}, "Undone steps"), h("ul", {}, set_aside.map(setAsideView))],
  ];
}

/**
 * @param {"undo" | "redo"} type
 * @param {string | null} edit what it would take back or do again
 */
function historyView(type, edit) {
  const attributes = {
    type: "button",
    title: type === "undo" ? "Ctrl+Z" : "Ctrl+Shift+Z",
    "aria-disabled": String(edit === null),
    "aria-describedby": `${type}-says`,
    // Quick clicks are meant here, so each of them counts.
    onclick: () => travel(type),
  };
  return [
    h("button", attributes, type === "undo" ? "Undo" : "Redo"),
    h("small", { id: `${type}-says`, title: edit }, edit),
  ];
}

/** @param {Listed} earlier */
function earlierView({ id, name, steps, path }) {
  return h(
    "div",
    { class: "trouble earlier" },
    h("p", { title: path }, `An earlier ${name} has ${counted(steps, "step")}.`),
    button("Use those steps", () => carryOver(id), { class: "primary" }),
  );
}

/**
 * @param {StepOutline} step
 * @param {number} place
 * @param {Outline} outline
 */
function stepView(step, place, outline) {
  const { id, description, status } = step;
  const isInView = id === store.lookingAt;
  const look = button(description, () => update({ lookingAt: id }), {
    class: "what",
    title: place < outline.steps_run && "Look at the table after this step",
    "aria-disabled": String(place >= outline.steps_run),
    "aria-current": isInView && "step",
  });
  const isLater = place >= (stepsSeen() ?? Infinity);
  return h(
    "li",
    { key: id, class: `step${isInView ? " in-view" : ""}${isLater ? " later" : ""}`, "data-status": status },
    h("div", { class: "summary" }, look),
    toolsView(step, place, outline.steps.length),
    step.diagnostics.map((diagnostic) => diagnosticView(diagnostic, id)),
    status === "failed" && waitingView(step, outline),
  );
}

/**
 * @param {StepOutline} step
 * @param {number} place
 * @param {number} count of the steps
 */
function toolsView({ id, status, has_facets, has_form }, place, count) {
  const name = `step ${place + 1}`;
  /**
   * @param {string} sign
   * @param {string} direction
   * @param {number} to
   */
  const moveButton = (sign, direction, to) =>
    signButton(sign, `Move ${name} ${direction}`, () => run({ type: "move_step", id, to }), {
      "aria-disabled": String(to < 0 || to >= count),
    });
  const isOn = status !== "off";
  const toggle = checkbox(isOn, () => {}, {
    "aria-label": `Run ${name}`,
    title: isOn ? `Turn ${name} off` : `Turn ${name} on`,
    // The box follows the project, and so stays as it is until the command is done.
    onclick: (event) => {
      event.preventDefault();
      if (event.detail <= 1) setTimeout(() => run({ type: "enable_step", id, enabled: !isOn }));
    },
  });
  return h(
    "div",
    { class: "tools" },
    toggle,
    h("small", {}, STATUS_WORDS[status] ?? (has_facets && "on the chosen rows")),
    has_form && signButton("✎", `Edit ${name}`, () => openForm({ of: "step", id })),
    moveButton("↑", "up", place - 1),
    moveButton("↓", "down", place + 1),
    signButton("×", `Remove ${name}`, () => run({ type: "remove_steps", ids: [id] })),
  );
}

/**
 * @param {StepOutline} failed
 * @param {Outline} outline
 */
function waitingView({ id }, { steps, steps_waiting }) {
  const ids = steps
    .filter(({ status }) => status === "failed" || status === "waiting")
    .map((step) => step.id);
  return h(
    "div",
    { class: "waiting" },
    h("strong", {}, `${counted(steps_waiting, "step")} waiting`),
    h(
      "div",
      { class: "buttons" },
      button("Try again", () => run({ type: "refresh" })),
      button("Skip it", () => run({ type: "enable_step", id, enabled: false })),
      ids.length > 1 && button("Drop them all", () => run({ type: "remove_steps", ids })),
    ),
  );
}

/** @param {StepOutline} step */
function setAsideView({ id, description }) {
  const restore = button("Bring back", () => run({ type: "restore_step", id }), {
    class: "link",
    "aria-label": `Bring back ${description}`,
  });
  return h("li", { key: id, class: "undone" }, h("span", { class: "what" }, description), restore);
}

/**
 * Says that the table in view is an earlier one, and leads back.
 * @param {number} seen
 * @param {Outline} outline
 */
function lookingBackView(seen, { steps_run }) {
  const where = seen === 0 ? "before the first step" : `after step ${seen} of ${steps_run}`;
  return [
    h("p", {}, `This is the table ${where}. A new step goes in here.`),
    button("Back to the latest", () => update({ lookingAt: null }), { class: "primary" }),
  ];
}

subscribe(() => {
  const { status } = store;
  const seen = stepsSeen();
  render(byId("steps"), status && panelView(status));
  render(byId("looking-back"), status && seen !== null && lookingBackView(seen, status.outline));
});

document.addEventListener("keydown", (event) => {
  if (!(event.ctrlKey || event.metaKey) || event.key.toLowerCase() !== "z") return;
  if (
    event.target instanceof Element &&
    event.target.closest("dialog, textarea, input[type=search], #editor")
  )
    return;
  event.preventDefault();
  travel(event.shiftKey ? "redo" : "undo");
});
