// The steps, with their troubles.

import { button, byId, counted, fill, h, signButton } from "./dom.js";
import { openForm } from "./form.js";
import { allow, change, events, model } from "./model.js";

/** @import { Step, Table } from "./model.js" */

/** @param {number} by how many steps to redo, or below 0 to undo */
function go(by) {
  const { steps, undone } = model.state.table ?? { steps: [], undone: [] };
  if (-steps.length <= by && by <= undone.length) change("go-to", { steps: steps.length + by });
}

/**
 * @param {Step} step
 * @param {number} index
 */
function done({ step, description, troubles }, index) {
  const edit = signButton("✎", `Edit step ${index + 1}`, () => openForm(step, index));
  const remove = signButton("×", `Remove step ${index + 1}`, () =>
    change("remove", { index }, "Running the later steps again"),
  );
  const scoped = step.engineConfig?.facets?.length > 0 && h("small", {}, "on the chosen rows");
  const details = troubles.map((trouble) => {
    const [summary, ...samples] = trouble.split("\n");
    return samples.length
      ? h(
          "details",
          { class: "trouble" },
          h("summary", {}, summary),
          samples.map((sample) => h("p", {}, sample)),
        )
      : h("p", { class: "trouble" }, summary);
  });
  return h("li", {}, h("div", {}, h("span", { class: "what" }, description, scoped), edit, remove), details);
}

/** @param {Table} table */
function waiting({ waiting, obstacle }) {
  const [consent, label] = [obstacle?.consent, "Running the steps"];
  const first = consent
    ? button("Allow…", () => allow(consent), { class: "primary" })
    : button("Try again", () => change("catch-up", {}, label));
  const skip = button("Skip it", () => change("catch-up", { skip: 1 }, label));
  const drop = waiting > 1 && button("Drop them all", () => change("catch-up", { skip: waiting }));
  const why = consent ? `The next ${consent.need}.` : obstacle?.error;
  return h(
    "div",
    { class: "waiting" },
    h("strong", {}, `${counted(waiting, "step")} waiting`),
    h("p", {}, why),
    h("div", { class: "buttons" }, first, skip, drop),
  );
}

events.addEventListener("table", () => {
  const { table } = model.state;
  if (!table) return;
  const undo = button("Undo", () => go(-1), {
    "aria-disabled": String(table.steps.length === 0),
    title: "Ctrl+Z",
  });
  const redo = button("Redo", () => go(1), {
    "aria-disabled": String(table.undone.length === 0),
    title: "Ctrl+Shift+Z",
  });
  const undone = table.undone.map(({ description }, place) => {
    return h(
      "li",
      { class: "undone" },
      h(
        "div",
        {},
        button(description, () => go(place + 1), { class: "link what", title: "Redo up to here" }),
      ),
    );
  });
  const hint = h(
    "p",
    { class: "hint" },
    "Choose a column’s name to change it. Each change is listed here, and your file stays as it is.",
  );
  const list = table.steps.length + undone.length ? h("ol", {}, table.steps.map(done), undone) : hint;
  fill(
    byId("steps"),
    h("div", { class: "heading" }, h("h2", { id: "steps-title" }, "Steps"), undo, redo),
    list,
    table.waiting > 0 && waiting(table),
  );
});

document.addEventListener("keydown", (event) => {
  const isTyping =
    event.target instanceof Element && event.target.closest("dialog, textarea, input[type=search], #editor");
  if (isTyping || !(event.ctrlKey || event.metaKey) || event.key.toLowerCase() !== "z") return;
  event.preventDefault();
  go(event.shiftKey ? 1 : -1);
});
