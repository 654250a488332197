// Errors and warnings, each with a button for its remedy if it has one.

import { button, field, select, sentence } from "./core/controls.js";
import { openDialog, showError } from "./core/overlays.js";
import { ask, askConsent, run } from "./core/project.js";
import { h } from "./core/render.js";

/** @import { Diagnostic, StepId } from "./types.js" */

/**
 * @param {Diagnostic} diagnostic
 * @param {StepId} [step] the step that it is about
 */
export function diagnosticView(diagnostic, step) {
  const message = sentence(diagnostic.message);
  const samples = diagnostic.samples.map((sample) => h("p", {}, sample));
  const text =
    samples.length > 0 ? h("details", {}, h("summary", {}, message), samples) : h("p", {}, message);
  const remedy = step !== undefined && remedyButton(diagnostic, step);
  return h("div", { class: `trouble ${diagnostic.severity}` }, text, remedy);
}

/**
 * @param {Diagnostic} diagnostic
 * @param {StepId} step
 */
function remedyButton(diagnostic, step) {
  const { remedy } = diagnostic;
  switch (remedy?.type) {
    case "allow_host":
    case "allow_python":
      return button("Allow…", () => askConsent(diagnostic), { class: "primary" });
    case "map_column":
      return button("Use another column…", () => openMapping(step, remedy.from, remedy.to).catch(showError));
    default:
      return null;
  }
}

/**
 * @param {StepId} step
 * @param {string} from the column that is missing
 * @param {string | null} likeliest
 */
async function openMapping(step, from, likeliest) {
  const columns = await ask("columns", { type: "columns", step }, "Finding the columns");
  if (!columns) return;
  // With no likely column none is offered, since the later steps would run on a wrong one without a word.
  let to = likeliest ?? "";
  const options = likeliest === null ? ["", ...columns] : columns;
  const choice = () => select(options, to, (column) => (to = column), { required: true });
  openDialog({
    title: "Use another column",
    body: () => field(`In place of “${from}”`, choice(), "It holds for this step and for those after it."),
    action: "Use this column",
    submit: () => run({ type: "map_column", id: step, from, to }),
  });
}
