// Starts the page. Each part that is imported here draws itself whenever the store changes.

import "./header.js";
import "./start.js";
import "./facets.js";
import "./grid.js";
import "./editor.js";
import "./steps.js";
import { send } from "./core/api.js";
import { showError } from "./core/overlays.js";
import { openProject } from "./core/project.js";
import { update } from "./core/store.js";

try {
  const { catalogue, named, projects } = await send({ type: "start" });
  const project = location.hash.slice(1) || named;
  if (project && project !== "start") {
    update({ catalogue, project });
    await openProject(project, "Reading the file");
  } else {
    update({ catalogue, projects });
  }
} catch (error) {
  showError(error);
}
