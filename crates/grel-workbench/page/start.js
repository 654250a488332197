// The page while no table is shown: choosing a file, carrying on with an earlier one, or mending how one is read.

import { send } from "./core/api.js";
import { button, counted, sentence, signButton } from "./core/controls.js";
import { openDialog, showError } from "./core/overlays.js";
import { openProject, showStart } from "./core/project.js";
import { byId, h, render } from "./core/render.js";
import { store, subscribe } from "./core/store.js";
import { openFile, pickFile } from "./files.js";
import { readAgain, readingFields } from "./reading.js";

/** @import { Diagnostic, Listed } from "./types.js" */
/** @import { Reading } from "./core/store.js" */

function startView() {
  const outline = store.status?.outline;
  if (outline) {
    const { name, reading, reading_diagnostics } = outline;
    return [failureView(name, reading_diagnostics, reading, () => readAgain(reading)), dropView()];
  }
  if (store.project || !store.catalogue) return h("h2", {}, "Opening the table…");
  const failed = store.failedUpload;
  const sendAgain = () => failed && openFile(failed.file, failed.reading).catch(showError);
  const list = h("ul", { class: "recent" }, store.projects.map(projectView));
  return [
    failed && failureView(failed.file.name, failed.diagnostics, failed.reading, sendAgain),
    dropView(),
    store.projects.length > 0 && h("section", {}, h("h2", {}, "Carry on with"), list),
  ];
}

/**
 * @param {string} name
 * @param {Diagnostic[]} diagnostics
 * @param {Reading} reading
 * @param {() => unknown} retry
 */
function failureView(name, diagnostics, reading, retry) {
  return h(
    "section",
    { class: "failure" },
    h("h2", {}, `${name} could not be opened`),
    diagnostics.map(({ message }) => h("p", { class: "bad" }, sentence(message))),
    readingFields(reading),
    button("Read again", retry),
  );
}

function dropView() {
  return h(
    "section",
    { class: "drop" },
    h("h2", {}, "Drop a table here"),
    h("p", {}, "CSV, Excel, JSON, XML, Parquet or an OpenRefine project. It stays on this computer."),
    button("Choose a file", () => pickFile(openFile), { class: "primary" }),
  );
}

/** @param {Listed} listed */
function projectView(listed) {
  const { id, name, steps, path } = listed;
  const label = [h("bdi", {}, name), h("small", {}, `${counted(steps, "step")} · ${path ?? "a copy"}`)];
  return h(
    "li",
    { key: id },
    button(label, () => openProject(id, `Opening ${name}`).catch(showError)),
    signButton("×", `Forget ${name}`, () => askToForget(listed)),
  );
}

/** @param {Listed} listed */
function askToForget({ id, name, steps }) {
  const submit = async () => {
    try {
      await send({ type: "forget", project: id });
      await showStart();
      return true;
    } catch (error) {
      showError(error);
      return false;
    }
  };
  openDialog({
    title: `Forget ${name}?`,
    body: () => h("p", {}, `This drops its ${counted(steps, "step")}. Your own file stays.`),
    action: "Forget",
    submit,
  });
}

subscribe(() => render(byId("start"), !store.status?.outline.table && startView()));
