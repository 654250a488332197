// Files that go in and out: tables that are chosen or dropped, recipes and project files.

import { ServerError, decode, upload } from "./core/api.js";
import { showError, watch } from "./core/overlays.js";
import { ask, laneOf, openProject, refresh, run, showStart } from "./core/project.js";
import { store, update } from "./core/store.js";

/** @import { Reading } from "./core/store.js" */

/** @param {(file: File) => Promise<unknown>} take */
export function pickFile(take) {
  const input = document.createElement("input");
  input.type = "file";
  input.onchange = () => {
    if (input.files?.length) take(input.files[0]).catch(showError);
  };
  input.click();
}

/**
 * The server keeps nothing of a file that it cannot read, so the page does, to send it again with other options.
 * @param {File} file
 * @param {Reading} reading
 */
export async function openFile(file, reading = {}) {
  const label = `Opening ${file.name}`;
  const sending = new AbortController();
  try {
    const sent = upload(file, reading, sending.signal);
    await openProject(await watch(label, laneOf("upload"), sent, () => sending.abort()), label);
  } catch (error) {
    if (!(error instanceof ServerError) || error.kind !== "refused") return showError(error);
    await showStart();
    update({ failedUpload: { file, reading, diagnostics: error.diagnostics } });
  }
}

export function loadRecipe() {
  pickFile(async (file) => run({ type: "load_recipe", text: await decode(file) }, "Running the recipe"));
}

export function loadProject() {
  pickFile(async (file) => run({ type: "load_project", text: await decode(file) }, "Running the project"));
}

export function projectFileName() {
  return `${store.status?.outline.stem}-project.json`;
}

export function saveRecipe() {
  save({ type: "recipe" }, "recipe.json").catch(showError);
}

export function saveProject() {
  save({ type: "project_file" }, projectFileName()).catch(showError);
}

/**
 * @param {{type: "recipe"} | {type: "project_file"}} query
 * @param {string} name
 */
async function save(query, name) {
  // A step that is still running belongs in the file.
  await refresh();
  const text = await ask(query.type, query);
  if (text !== null) download(URL.createObjectURL(new Blob([text], { type: "application/json" })), name);
}

/**
 * @param {string} address
 * @param {string} name
 */
export function download(address, name) {
  const link = document.createElement("a");
  link.href = address;
  link.download = name;
  link.click();
}

document.addEventListener("dragover", (event) => {
  if (event.dataTransfer?.types.includes("Files")) event.preventDefault();
});

document.addEventListener("drop", (event) => {
  if (!event.dataTransfer?.files.length) return;
  event.preventDefault();
  // An open dialog is about the present table.
  if (store.dialogs.length === 0) openFile(event.dataTransfer.files[0]).catch(showError);
});
