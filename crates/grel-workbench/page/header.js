// The top of the page: the table's name, and what can be done with the project as a whole.

import { button, counted } from "./core/controls.js";
import { showError } from "./core/overlays.js";
import { showStart } from "./core/project.js";
import { byId, render } from "./core/render.js";
import { store, subscribe } from "./core/store.js";
import { openExport } from "./export.js";
import { loadProject, loadRecipe, saveProject, saveRecipe } from "./files.js";
import { openReading } from "./reading.js";

/** @import { Outline } from "./types.js" */

/** @param {Outline} outline */
function actionsView({ table, reading_diagnostics }) {
  const count = reading_diagnostics.length;
  const notes = count > 0 ? ` · ${counted(count, "note")}` : "";
  return [
    table && button(`Read as ${table.format}${notes}`, openReading, { class: count > 0 && "doubt" }),
    button("Open another", () => showStart().catch(showError)),
    table && button("Load recipe", loadRecipe, { title: "Add the steps of a file at the end" }),
    button("Save recipe", saveRecipe, { title: "The steps that are on, for grel or OpenRefine" }),
    table && button("Load project", loadProject, { title: "Put the work of a file in place of this" }),
    button("Save project", saveProject, { title: "The steps, the facets, and how the file is read" }),
    table && button("Export", openExport, { class: "primary" }),
  ];
}

subscribe(() => {
  const outline = store.status?.outline;
  document.title = outline ? `${outline.name} · grel` : "grel";
  render(byId("title"), outline?.name ?? "grel");
  render(byId("actions"), outline && actionsView(outline));
  byId("start").hidden = Boolean(outline?.table);
  byId("bench").hidden = !outline?.table;
});
