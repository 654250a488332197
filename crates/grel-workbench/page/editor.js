// The expression editor, with a live before and after.

import {
  button,
  cellText,
  cellView,
  counted,
  field,
  number,
  select,
  sentence,
  signButton,
  tableHead,
  textInput,
} from "./core/controls.js";
import { showError } from "./core/overlays.js";
import { abandon, addStep, ask, askConsent, consentNeeded } from "./core/project.js";
import { byId, h, render } from "./core/render.js";
import { savedView, stepsSeen, store, subscribe, tableKey } from "./core/store.js";
import { diagnosticView } from "./diagnostics.js";
import { addFacet } from "./facets.js";
import { focusGrid } from "./grid.js";

/** @import { ChangedRow, Completion, Help, IfError, Preview } from "./types.js" */
/**
 * @typedef {object} Editor
 * @property {string | null} project
 * @property {string} column
 * @property {"transform" | "add" | "facet"} purpose
 * @property {string} expression
 * @property {string} newColumn
 * @property {IfError} ifError
 * @property {"values" | "numbers" | "dates"} facetKind
 * @property {Help | null} help the latest, which may be for an earlier text
 * @property {Completion[]} completions
 * @property {number} offered the place of the completion that Enter takes
 * @property {Preview | null} preview the latest that worked
 * @property {Error | null} previewError
 * @property {string} previewed the table and the facets that the preview was asked for
 */

const WORDS = {
  transform: { title: "Transform", action: "Apply" },
  add: { title: "Add a column from", action: "Add column" },
  facet: { title: "Facet on", action: "Add facet" },
};
/** @type {[IfError, string][]} */
const FALLBACKS = [
  ["keep_original", "keeps its value"],
  ["set_to_blank", "becomes blank"],
  ["store_error", "holds the error"],
];
const MOST_OFFERS = 6;

const panel = byId("editor");

/** @type {Editor | null} */
let open = null;

function textBox() {
  return /** @type {HTMLTextAreaElement} */ (byId("expression"));
}

/**
 * @param {string} column
 * @param {Editor["purpose"]} purpose
 */
export function openEditor(column, purpose) {
  open = {
    project: store.project,
    column,
    purpose,
    expression: "",
    newColumn: "",
    ifError: purpose === "add" ? "set_to_blank" : "keep_original",
    facetKind: "values",
    help: null,
    completions: [],
    offered: 0,
    preview: null,
    previewError: null,
    previewed: "",
  };
  write(open, store.catalogue?.first_expression ?? "");
}

function close() {
  open = null;
  abandon("help");
  abandon("preview");
  focusGrid();
  draw();
}

/** @param {Editor} editor */
async function submit(editor) {
  const { column, expression, purpose } = editor;
  if (purpose === "facet") {
    close();
    addFacet(editor.facetKind, column, expression === store.catalogue?.first_expression ? null : expression);
    return;
  }
  const into = purpose === "add" ? editor.newColumn : null;
  const isAdded = await addStep({ kind: "transform", column, expression, into, on_error: editor.ifError });
  if (isAdded && open === editor) close();
}

/**
 * Puts an expression in the editor as if it were typed.
 * @param {Editor} editor
 * @param {string} expression
 */
function write(editor, expression, cursor = expression.length) {
  editor.expression = expression;
  draw();
  textBox().focus();
  textBox().setSelectionRange(cursor, cursor);
  edited(editor, false);
}

/**
 * @param {Editor} editor
 * @param {boolean} completes whether to offer completions
 */
function edited(editor, completes) {
  editor.expression = textBox().value;
  offer(editor, []);
  askHelp(editor, completes);
  askPreview(editor);
}

/**
 * @param {Editor} editor
 * @param {Completion[]} completions
 */
function offer(editor, completions, offered = 0) {
  editor.completions = completions;
  editor.offered = offered;
  draw();
}

/**
 * @param {Editor} editor
 * @param {boolean} completes
 */
async function askHelp(editor, completes) {
  const query = { at: stepsSeen(), expression: editor.expression, cursor: textBox().selectionStart };
  const help = await ask("help", { type: "help", ...query }).catch(showError);
  if (!help) return;
  editor.help = help;
  offer(editor, completes ? help.completions : []);
}

function previewKey() {
  return JSON.stringify([tableKey(), savedView()]);
}

/**
 * Shows first the rows that are found at once, and then the counts over the whole table.
 * @param {Editor} editor
 */
async function askPreview(editor) {
  const query = { at: stepsSeen(), column: editor.column, expression: editor.expression };
  editor.previewed = previewKey();
  try {
    for (const is_quick of [true, false]) {
      const preview = await ask("preview", { type: "preview", ...query, is_quick });
      if (!preview) return;
      editor.preview = preview;
      editor.previewError = null;
      draw();
      if (preview.is_whole) return;
    }
  } catch (error) {
    editor.previewError = error instanceof Error ? error : new Error(String(error));
    draw();
  }
}

/**
 * @param {Editor} editor
 * @param {KeyboardEvent} event
 */
function pressKey(editor, event) {
  const { completions, offered } = editor;
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
    textBox().form?.requestSubmit();
  } else if (event.key === " " && event.ctrlKey) {
    askHelp(editor, true);
  } else if (completions.length === 0) {
    return;
  } else if (event.key === "ArrowDown") {
    offer(editor, completions, (offered + 1) % completions.length);
  } else if (event.key === "ArrowUp") {
    offer(editor, completions, (offered + completions.length - 1) % completions.length);
  } else if (event.key === "Enter" || event.key === "Tab") {
    write(editor, completions[offered].expression, completions[offered].cursor);
  } else if (event.key === "Escape") {
    offer(editor, []);
  } else {
    return;
  }
  event.preventDefault();
}

function draw() {
  panel.hidden = open === null;
  render(panel, open && [formView(open), previewView(open)]);
}

/** @param {Editor} editor */
function formView(editor) {
  const { title, action } = WORDS[editor.purpose];
  /** @param {SubmitEvent} event */
  const onsubmit = (event) => {
    event.preventDefault();
    submit(editor);
  };
  const apply = h("button", { class: "primary", title: "Ctrl+Enter" }, action);
  return h(
    "form",
    { onsubmit },
    h("div", { class: "heading" }, h("h2", {}, `${title} `, h("bdi", { class: "name" }, editor.column))),
    h("div", { class: "code" }, colouredView(editor), textBoxView(editor), offersView(editor)),
    helpView(editor),
    h("div", { class: "buttons" }, settingsView(editor), h("span", { class: "gap" }), apply),
  );
}

/** @param {Editor} editor */
function settingsView(editor) {
  if (editor.purpose === "facet") {
    return field(
      "Count",
      select(["values", "numbers", "dates"], editor.facetKind, (kind) => (editor.facetKind = kind)),
    );
  }
  const name = textInput(editor.newColumn, (text) => (editor.newColumn = text), { required: true });
  const fallback = select(FALLBACKS, editor.ifError, (choice) => (editor.ifError = choice));
  return [editor.purpose === "add" && field("New column", name), field("A cell that fails", fallback)];
}

/**
 * The text box itself is transparent, and lies over this. The text shows at once, and its colours follow.
 * @param {Editor} editor
 */
function colouredView({ help, expression }) {
  const tokens = help?.tokens ?? [];
  const isCurrent = tokens.map((token) => token.text).join("") === expression;
  const spans = tokens.map(({ text, kind, is_faulty }) =>
    h("span", { class: `${kind ?? ""} ${is_faulty ? "faulty" : ""}` }, text),
  );
  return h("pre", { "aria-hidden": "true" }, isCurrent ? spans : expression, "\n");
}

/** @param {Editor} editor */
function textBoxView(editor) {
  const isOffering = editor.completions.length > 0;
  return h("textarea", {
    id: "expression",
    value: editor.expression,
    "aria-label": "Expression",
    "aria-autocomplete": "list",
    "aria-describedby": "signature",
    "aria-controls": isOffering && "offers",
    "aria-activedescendant": isOffering && `offer-${editor.offered}`,
    spellcheck: "false",
    autocapitalize: "off",
    // A word, a dot, a bracket or a quote may be the start of a name.
    oninput: () => edited(editor, /[\w.["']$/.test(textBox().value.slice(0, textBox().selectionStart))),
    onclick: () => askHelp(editor, false),
    onkeydown: (event) => pressKey(editor, event),
    onkeyup: (event) => {
      if (["ArrowLeft", "ArrowRight", "Home", "End"].includes(event.key)) askHelp(editor, false);
    },
    onblur: () => {
      if (open === editor && isOffering) offer(editor, []);
    },
  });
}

/** @param {Editor} editor */
function offersView(editor) {
  const { completions, offered } = editor;
  const items = completions.map(({ label, detail, expression, cursor }, place) => {
    /** The text box must keep the focus. @param {MouseEvent} event */
    const onmousedown = (event) => {
      event.preventDefault();
      write(editor, expression, cursor);
    };
    const attributes = { id: `offer-${place}`, role: "option", "aria-selected": String(place === offered) };
    return h("li", { ...attributes, onmousedown }, label, h("small", {}, detail));
  });
  const first = Math.max(0, offered - MOST_OFFERS + 1);
  const attributes = {
    id: "offers",
    role: "listbox",
    "aria-label": "Completions",
    hidden: items.length === 0,
  };
  return h("ul", attributes, items.slice(first, first + MOST_OFFERS));
}

/** @param {Editor} editor */
function helpView(editor) {
  const call = editor.help?.call;
  const signature = call && [
    h("code", {}, call.before, call.active !== "" && h("mark", {}, call.active), call.after),
    ` ${call.about}`,
  ];
  const findings = editor.help?.findings.map(({ is_error, message, help, fixed }) =>
    h(
      "li",
      { class: is_error ? "bad" : "doubt" },
      h("span", {}, message, help !== null && `; ${help}`),
      fixed !== null && button("Fix", () => write(editor, fixed), { title: fixed }),
    ),
  );
  return h(
    "div",
    { class: "help" },
    h("p", { id: "signature" }, signature),
    h("ul", { class: "findings", "aria-live": "polite" }, findings),
  );
}

/** @param {Editor} editor */
function previewView(editor) {
  const { preview, previewError } = editor;
  const counts = h("p", { id: "counts", role: "status" }, countsView(editor));
  const hint = "The rows that the expression changes, or fails on, appear here as you type.";
  const rows = preview?.rows.length
    ? h("table", {}, tableHead(["Row", "Before", "After"]), h("tbody", {}, preview.rows.map(changeView)))
    : h("p", { class: "hint" }, hint);
  const region = { tabindex: 0, role: "region", "aria-label": "Rows that change or fail" };
  return h(
    "div",
    { class: "preview" },
    h("div", { class: "heading" }, counts, signButton("×", "Close the editor", close)),
    h(
      "div",
      { ...region, class: previewError ? "changes stale" : "changes" },
      preview?.diagnostics.map((diagnostic) => diagnosticView(diagnostic)),
      rows,
    ),
  );
}

/** @param {Editor} editor */
function countsView(editor) {
  const { preview, previewError, help } = editor;
  const need = consentNeeded(previewError);
  if (need) {
    return button("Allow this script to run", async () => {
      if (await askConsent(need)) askPreview(editor);
    });
  }
  if (previewError) {
    // The help says what is wrong with an expression, but knows nothing of the other tables.
    const isExplained = help?.findings.some((finding) => finding.is_error);
    return isExplained ? "No preview until the expression is right" : sentence(previewError.message);
  }
  if (!preview) return null;
  const rows = counted(preview.seen, preview.has_facets ? "chosen row" : "row");
  return [
    h("strong", {}, number(preview.changed)),
    " change and ",
    h("strong", { class: preview.failed > 0 && "bad" }, number(preview.failed)),
    ` fail, of ${preview.is_whole ? "" : "the first "}${rows}`,
  ];
}

/** @param {ChangedRow} row */
function changeView(row) {
  const cells = [row.before, row.after].map((cell) => h("td", { title: cellText(cell) }, cellView(cell)));
  return h("tr", {}, h("th", { scope: "row" }, number(row.number)), cells);
}

panel.addEventListener("keydown", (event) => {
  if (event.key === "Escape" && !event.defaultPrevented) close();
});

// The editor stays open when its column is not in the table, since Undo may bring that back.
subscribe(() => {
  if (!open) return;
  if (open.project !== store.project) close();
  else if (open.previewed !== previewKey()) askPreview(open);
});
