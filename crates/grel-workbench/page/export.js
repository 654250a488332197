// Exporting the table, and the command that repeats the work.

import { send } from "./core/api.js";
import { button, checkbox, counted, field, flagField, select } from "./core/controls.js";
import { drawOverlays, openDialog, showError, watch } from "./core/overlays.js";
import { laneOf, recover, refresh, run, target } from "./core/project.js";
import { h } from "./core/render.js";
import { stepsSeen, store, update } from "./core/store.js";
import { diagnosticView } from "./diagnostics.js";
import { download, projectFileName } from "./files.js";

/** @import { Outline } from "./types.js" */
/** @import { Child } from "./core/render.js" */

/**
 * Why an export would not be the finished table.
 * @param {Outline} outline
 */
function shortcomings({ steps_waiting, row_limit }) {
  const reasons = [];
  if (steps_waiting > 0) {
    const steps = `${counted(steps_waiting, "step")} ${steps_waiting === 1 ? "has" : "have"}`;
    reasons.push(`${steps} not run yet, so the table is not finished.`);
  }
  if (row_limit !== null) {
    reasons.push(
      `The row limit stops reading after ${counted(row_limit, "row")}, so any later rows are missing.`,
    );
  }
  return reasons;
}

export async function openExport() {
  try {
    // The file may have changed since the page last heard of it.
    await refresh();
  } catch (error) {
    return showError(error);
  }
  const first = store.status?.outline;
  if (!first?.table || store.dialogs.length > 0) return;

  let extension = first.table.extension;
  let command = "";
  /** The revision whose unfinished table the user has agreed to. @type {number | null} */
  let agreed = null;
  /** @type {Child} */
  let result = null;
  const outline = () => store.status?.outline ?? first;

  /** @param {Child} view */
  const showResult = (view) => {
    result = view;
    drawOverlays();
  };
  /** @param {string} chosen */
  const setExtension = async (chosen) => {
    extension = chosen;
    const { project } = target();
    const text = await send({ type: "repetition", project, project_file: projectFileName(), extension });
    if (extension === chosen) command = text;
    drawOverlays();
  };
  const submit = async () => {
    const allows_unfinished = agreed === outline().revision;
    if (shortcomings(outline()).length > 0 && !allows_unfinished) {
      update({ alert: "Tick “Export the unfinished table” if that is what you want." });
      return false;
    }
    update({ alert: null });
    showResult(null);
    try {
      const lane = laneOf("export");
      const request = send({ type: "export", ...target(), lane, extension, allows_unfinished });
      const { address, name, rows, diagnostics } = await watch("Exporting", lane, request);
      download(address, name);
      const notes = diagnostics.map((diagnostic) => diagnosticView(diagnostic));
      showResult([h("p", {}, `Exported ${counted(rows, "row")} to ${name}.`), notes]);
    } catch (error) {
      await recover(error);
    }
    return false;
  };
  const body = () => {
    const { revision, has_source_changed } = outline();
    const reasons = shortcomings(outline());
    const agreement = checkbox(agreed === revision, (isOn) => (agreed = isOn ? revision : null));
    const formats = store.catalogue?.export_formats ?? [];
    const format = select(formats, extension, (chosen) => setExtension(chosen).catch(showError));
    const scope =
      reasons.length > 0
        ? "The facets leave no row out."
        : "All the rows are exported, whichever the facets choose.";
    const about = `Choose Save project for ${projectFileName()}, and this repeats the work in a terminal.`;
    return [
      has_source_changed && sourceChangedView(),
      reasons.map((reason) => h("p", { class: "trouble" }, reason)),
      warningsView(outline()),
      reasons.length > 0 && flagField("Export the unfinished table", agreement),
      stepsSeen() !== null && h("p", {}, "The export is the latest table, and not the earlier one in view."),
      field("Format", format, scope),
      field("Command", h("textarea", { class: "source", readonly: true, rows: 4, value: command }), about),
      h("div", { class: "fields", role: "status" }, result),
    ];
  };
  const copy = () => navigator.clipboard.writeText(command).then(() => showResult("Copied."), showError);
  openDialog({ title: "Export", body, action: "Export", submit, buttons: button("Copy the command", copy) });
  await setExtension(extension).catch(showError);
}

/**
 * The warnings themselves are beside their steps, which may be out of sight.
 * @param {Outline} outline
 */
function warningsView({ steps }) {
  const numbers = [];
  for (const [place, { diagnostics }] of steps.entries()) {
    if (diagnostics.some(({ severity }) => severity === "warning")) numbers.push(place + 1);
  }
  if (numbers.length === 0) return null;
  const which = numbers.length === 1 ? `Step ${numbers[0]} has` : `Steps ${numbers.join(", ")} have`;
  return h("p", { class: "trouble warning" }, `${which} warnings, which the list of steps shows.`);
}

function sourceChangedView() {
  return h(
    "div",
    { class: "trouble" },
    h("p", {}, "The file has changed since it was read, so the table that you see is out of date."),
    button("Read it again", () => run({ type: "refresh" }, "Reading the file")),
  );
}
