// Each module draws its part of the page when the model changes.

import "./files.js";
import "./grid.js";
import "./steps.js";
import { post } from "./api.js";
import { complain, follow, model, show } from "./model.js";

/** The server may be at work already, on the file that the command named or for a tab that was closed. */
async function untilIdle() {
  for (;;) {
    const state = await post("state");
    if (!state.busy) return state;
    if (state.version > model.state.version) show(state);
    await new Promise((resolve) => setTimeout(resolve, 25));
  }
}

try {
  model.catalogue = await post("catalogue");
  await follow("Reading the file", untilIdle());
} catch (error) {
  complain(error);
}
