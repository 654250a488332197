// The form that says how a file is read. Its fields come from the catalogue.

import { checkbox, field, flagField, select, sentence, textInput } from "./core/controls.js";
import { openDialog } from "./core/overlays.js";
import { run } from "./core/project.js";
import { h } from "./core/render.js";
import { store } from "./core/store.js";
import { diagnosticView } from "./diagnostics.js";

/** @import { ReadField } from "./types.js" */
/** @import { Reading } from "./core/store.js" */

export function openReading() {
  const outline = store.status?.outline;
  if (!outline?.table) return;
  const { format, delimiter } = outline.table;
  const reading = { ...outline.reading };
  const between = delimiter !== null && [" with “", h("code", {}, delimiter), "” between cells"];
  openDialog({
    title: "How the file is read",
    body: () => [
      h("p", {}, `The file was read as ${format}`, between, "."),
      outline.reading_diagnostics.map((diagnostic) => diagnosticView(diagnostic)),
      readingFields(reading),
    ],
    action: "Read again",
    submit: () => readAgain(reading),
  });
}

/** @param {Reading} reading */
export function readAgain(reading) {
  return run({ type: "set_reading", reading }, "Reading the file");
}

/** @param {Reading} reading the fields write into it */
export function readingFields(reading) {
  const fields = store.catalogue?.read_fields ?? [];
  const switches = fields.filter(({ kind }) => kind.type === "switch");
  const others = fields.filter(({ kind }) => kind.type !== "switch");
  const views = [...others, ...switches].map((one) => fieldView(one, reading));
  return h("div", { class: "fields columns" }, views);
}

/**
 * @param {ReadField} readField
 * @param {Reading} reading
 */
function fieldView({ name, title, help, kind, default: usual }, reading) {
  const set = (/** @type {string | boolean} */ value) => (reading[name] = value);
  const text = String(reading[name] ?? "");
  const placeholder = sentence(usual ?? "");
  switch (kind.type) {
    case "switch":
      return flagField(title, checkbox(reading[name] === true, set, { title: help }));
    case "word":
      return field(title, select([["", placeholder], ...kind.words], text, set, { title: help }));
    case "text":
      return field(title, textInput(text, set, { title: help, placeholder }));
  }
}
