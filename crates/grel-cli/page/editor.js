// The expression editor, with a live before and after.

import { Failure, abandon, ask } from "./api.js";
import { button, byId, cellView, counted, field, fill, h, number, select, signButton } from "./dom.js";
import { addFacet } from "./facets.js";
import { focusGrid } from "./grid.js";
import { allow, change, complain, events, isScoped, model, scope } from "./model.js";

/** @import { Cell } from "./model.js" */
/**
 * @typedef {{label: string, detail: string, source: string, cursor: number}} Completion
 * @typedef {object} Assistance
 * @property {{text: string, kind: string | null, faulty: boolean}[]} runs
 * @property {{error: boolean, message: string, help: string | null, fixed: string | null}[]} findings
 * @property {Completion[]} completions
 * @property {{text: string, active: string | null, about: string} | null} signature
 * @typedef {{number: number, before: Cell | null, after: Cell | null}} Change
 * @typedef {{rows: Change[], seen: number, changed: number, failed: number, whole: boolean, troubles: string[]}} Preview
 */

const panel = byId("editor");
const input = h("textarea", {
  "aria-label": "Expression",
  "aria-autocomplete": "list",
  "aria-describedby": "signature",
  spellcheck: "false",
  autocapitalize: "off",
});
const coloured = h("pre", { "aria-hidden": "true" });
const offers = h("ul", { id: "offers", role: "listbox", "aria-label": "Completions", hidden: true });
const signature = h("p", { id: "signature" });
const findings = h("ul", { class: "findings", "aria-live": "polite" });
const changes = h("div", {
  class: "changes",
  tabindex: 0,
  role: "region",
  "aria-label": "Rows that change or fail",
});
const counts = h("p", { id: "counts", role: "status" });

const editor = { column: "", completions: /** @type {Completion[]} */ ([]), offered: 0 };

/**
 * @param {string} column
 * @param {"transform" | "add" | "facet"} purpose
 */
export function openEditor(column, purpose) {
  editor.column = column;
  const name = h("input", { required: true, spellcheck: "false" });
  /** @type {[string, string][]} */
  const fallbacks = [
    ["keep-original", "keeps its value"],
    ["set-to-blank", "becomes blank"],
    ["store-error", "holds the error"],
  ];
  const onError = select(fallbacks, fallbacks[purpose === "add" ? 1 : 0][0]);
  const kind = select(
    [
      ["list", "values"],
      ["range", "numbers"],
      ["timerange", "dates"],
    ],
    "list",
  );
  /** @param {Event} event */
  const onsubmit = async (event) => {
    event.preventDefault();
    const step = {
      column,
      expression: input.value,
      into: purpose === "add" ? name.value : null,
      onError: onError.value,
    };
    if (purpose === "facet") addFacet(kind.value, column, input.value);
    if (purpose === "facet" || (await change("transform", step))) close();
  };
  const [title, action] = {
    transform: ["Transform", "Apply"],
    add: ["Add a column from", "Add column"],
    facet: ["Facet on", "Add facet"],
  }[purpose];
  const settings =
    purpose === "facet"
      ? [field("Count", kind)]
      : [purpose === "add" && field("New column", name), field("A cell that fails", onError)];
  const apply = h("button", { class: "primary", title: "Ctrl+Enter" }, action);
  const form = h(
    "form",
    { onsubmit },
    h("div", { class: "heading" }, h("h2", {}, `${title} `, h("bdi", { class: "name" }, column))),
    h("div", { class: "code" }, coloured, input, offers),
    h("div", { class: "help" }, signature, findings),
    h("div", { class: "buttons" }, settings, h("span", { class: "gap" }), apply),
  );
  fill(
    panel,
    form,
    h(
      "div",
      { class: "preview" },
      h("div", { class: "heading" }, counts, signButton("×", "Close the editor", close)),
      changes,
    ),
  );
  panel.hidden = false;
  write("value", 5);
}

function close() {
  panel.hidden = true;
  ["assist", "preview"].forEach(abandon);
  focusGrid();
}

/**
 * @param {string} source
 * @param {number} cursor
 */
function write(source, cursor) {
  input.value = source;
  input.focus();
  input.setSelectionRange(cursor, cursor);
  edited(false);
}

/** @param {boolean} completes */
function edited(completes) {
  // The text shows at once, and its colours follow.
  fill(coloured, input.value, "\n");
  offer([]);
  assist(completes).catch(complain);
  preview().catch(complain);
}

/** @param {boolean} completes */
async function assist(completes) {
  /** @type {Assistance | null} */
  const answer = await ask("assist", "assist", { expression: input.value, cursor: input.selectionStart });
  if (!answer) return;
  fill(
    coloured,
    answer.runs.map((run) =>
      h("span", { class: `${run.kind ?? ""} ${run.faulty ? "faulty" : ""}` }, run.text),
    ),
    "\n",
  );
  offer(completes ? answer.completions : []);
  const call = answer.signature;
  const parts = call?.text
    .split(/([(,)])/)
    .map((part, place) => (place > 0 && part.match(/\w+/)?.[0] === call.active ? h("mark", {}, part) : part));
  fill(signature, call && [h("code", {}, parts), " ", call.about]);
  const items = answer.findings.map(({ error, message, help, fixed }) => {
    const fix = fixed !== null && button("Fix", () => write(fixed, fixed.length), { title: fixed });
    return h("li", { class: error ? "bad" : "doubt" }, h("span", {}, message, help && `; ${help}`), fix);
  });
  fill(findings, items);
}

/**
 * @param {Completion[]} completions
 * @param {number} offered
 */
function offer(completions, offered = 0) {
  Object.assign(editor, { completions, offered });
  const items = completions.map(({ label, detail, source, cursor }, place) => {
    const onmousedown = (/** @type {Event} */ event) => (event.preventDefault(), write(source, cursor));
    return h(
      "li",
      { id: `offer-${place}`, role: "option", "aria-selected": String(place === offered), onmousedown },
      label,
      h("small", {}, detail),
    );
  });
  const first = Math.max(0, offered - 5);
  fill(offers, items.slice(first, first + 6));
  offers.hidden = items.length === 0;
  for (const [name, value] of [
    ["aria-controls", "offers"],
    ["aria-activedescendant", `offer-${offered}`],
  ]) {
    if (offers.hidden) input.removeAttribute(name);
    else input.setAttribute(name, value);
  }
}

/** First the rows that are found at once, and then the counts over the whole table. */
async function preview() {
  const request = { ...scope(), column: editor.column, expression: input.value };
  try {
    const first = await ask("preview", "preview", { ...request, hasty: true });
    if (first) draw(first);
    const whole = first && !first.whole && (await ask("preview", "preview", request));
    if (whole) draw(whole);
  } catch (error) {
    changes.classList.add("stale");
    const consent = error instanceof Failure && error.consent;
    // The editor says what is wrong with an expression, but knows nothing of the other tables.
    const said =
      findings.querySelector(".bad") || !(error instanceof Error)
        ? "No preview until the expression is right"
        : error.message;
    fill(
      counts,
      consent ? button("Allow this script to run", async () => (await allow(consent)) && preview()) : said,
    );
  }
}

/** @param {Preview} preview */
function draw({ rows, seen, changed, failed, whole, troubles }) {
  const among = `${whole ? "" : "the first "}${counted(seen, isScoped() ? "chosen row" : "row")}`;
  fill(
    counts,
    h("strong", {}, number(changed)),
    " change and ",
    h("strong", { class: failed > 0 && "bad" }, number(failed)),
    ` fail, of ${among}`,
  );
  const head = h(
    "tr",
    {},
    ["Row", "Before", "After"].map((title) => h("th", { scope: "col" }, title)),
  );
  // The few that fail must not be lost below the many that change.
  rows.sort((one, other) => Number(other.after?.type === "error") - Number(one.after?.type === "error"));
  const lines = rows.map((row) => {
    const cells = [row.before, row.after].map((cell) =>
      h("td", { title: cell?.runs.map(([text]) => text).join("") }, cellView(cell)),
    );
    return h("tr", {}, h("th", { scope: "row" }, number(row.number)), cells);
  });
  const empty = h(
    "p",
    { class: "hint" },
    "The rows that the expression changes, or fails on, appear here as you type.",
  );
  fill(
    changes,
    troubles.map((trouble) => h("p", { class: "trouble" }, trouble)),
    rows.length ? h("table", {}, h("thead", {}, head), h("tbody", {}, lines)) : empty,
  );
  changes.classList.remove("stale");
}

input.addEventListener("input", () => edited(/[\w.["']$/.test(input.value.slice(0, input.selectionStart))));
input.addEventListener("click", () => assist(false).catch(complain));
input.addEventListener(
  "keyup",
  (event) => ["ArrowLeft", "ArrowRight", "Home", "End"].includes(event.key) && assist(false).catch(complain),
);
input.addEventListener("blur", () => offer([]));
input.addEventListener("keydown", (event) => {
  const { completions, offered } = editor;
  const step = { ArrowDown: 1, ArrowUp: completions.length - 1 }[event.key];
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) input.form?.requestSubmit();
  else if (event.key === " " && event.ctrlKey) assist(true).catch(complain);
  else if (completions.length === 0) return;
  else if (step !== undefined) offer(completions, (offered + step) % completions.length);
  else if (event.key === "Enter" || event.key === "Tab")
    write(completions[offered].source, completions[offered].cursor);
  else if (event.key === "Escape") offer([]);
  else return;
  event.preventDefault();
});
panel.addEventListener("keydown", (event) => event.key === "Escape" && !event.defaultPrevented && close());

events.addEventListener("choice", () => {
  if (panel.hidden) return;
  if (model.state.table?.columns.includes(editor.column)) preview().catch(complain);
  else close();
});
