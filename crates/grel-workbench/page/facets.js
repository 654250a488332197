// Facets: counts and ranges that choose rows. They are part of the project, so each change to one is a command.

import { openClusters } from "./clusters.js";
import {
  button,
  cellView,
  checkbox,
  counted,
  field,
  number,
  sentence,
  signButton,
  textArea,
  textInput,
} from "./core/controls.js";
import { elementOf, openDialog } from "./core/overlays.js";
import { abandon, addStep, ask, changeView } from "./core/project.js";
import { byId, h, render } from "./core/render.js";
import { hasChoice, savedView, shownView, stepsSeen, store, subscribe, tableKey } from "./core/store.js";
import { rangeView } from "./range.js";

/** @import { CountedValue, Facet, FacetCounts, Selection } from "./types.js" */
/** @import { Child } from "./core/render.js" */
/**
 * What is known of a facet's counts.
 * @typedef {{asked: string, isStale: boolean, counts: FacetCounts | null, error: string | null}} Tally
 */

/** How long a text filter waits for the next key, in milliseconds. */
const TYPING_PAUSE = 250;

/** @type {Map<number, Tally>} */
const tallies = new Map();

/**
 * @param {Selection["kind"]} kind
 * @returns {Selection}
 */
function nothingChosen(kind) {
  if (kind === "values") return { kind, chosen: [], blanks: false, errors: false, inverted: false };
  if (kind === "text") return { kind, query: "" };
  return { kind, range: null };
}

/**
 * @param {Selection["kind"]} kind
 * @param {string} column
 * @param {string | null} expression
 */
export function addFacet(kind, column, expression = null) {
  const id = Math.max(0, ...shownView().facets.map((facet) => facet.id), ...tallies.keys()) + 1;
  changeView((view) => view.facets.push({ id, column, expression, selection: nothingChosen(kind) }));
  byId(`facet-${id}`).scrollIntoView({ block: "nearest" });
  byId(`facet-${id}`).focus();
}

/**
 * @param {Facet} facet
 * @param {Selection} selection
 * @param {number} [delay]
 */
function choose(facet, selection, delay) {
  changeView((view) => {
    view.facets = view.facets.map((other) => (other.id === facet.id ? { ...other, selection } : other));
  }, delay);
}

/** @param {Facet} facet */
function remove(facet) {
  changeView((view) => (view.facets = view.facets.filter((other) => other.id !== facet.id)));
}

/**
 * Counts a facet again if anything that its counts depend on has changed. Its own choice is not among that.
 * @param {Facet} facet
 */
async function count({ id, column, expression, selection }) {
  const { facets, by_record } = savedView();
  const others = facets.filter((other) => other.id !== id && hasChoice(other));
  const asked = JSON.stringify([tableKey(), column, expression, selection.kind, by_record, others]);
  const tally = tallies.get(id) ?? { asked: "", isStale: true, counts: null, error: null };
  if (tally.asked === asked) return;
  tallies.set(id, tally);
  tally.asked = asked;
  tally.isStale = true;
  try {
    const counts = await ask(`facet ${id}`, { type: "facet", at: stepsSeen(), id }, `Counting ${column}`);
    if (!counts) return;
    tally.counts = counts;
    tally.error = null;
  } catch (error) {
    tally.counts = null;
    tally.error = error instanceof Error ? error.message : String(error);
  }
  tally.isStale = false;
  draw();
}

function draw() {
  const { facets, by_record } = shownView();
  const about = "A record is a row that has its first cell filled, with the rows below it that have not";
  const byRecord = checkbox(by_record, (isOn) => changeView((view) => (view.by_record = isOn)));
  const hint =
    "A facet counts a column’s values, and chooses the rows that the next step applies to. Add one from a column’s menu.";
  render(
    byId("facets"),
    h(
      "div",
      { class: "heading" },
      h("h2", { id: "facets-title" }, "Facets"),
      h("label", { title: about }, byRecord, " Whole records"),
    ),
    h(
      "div",
      { id: "facet-list" },
      facets.length > 0 ? facets.map(cardView) : h("p", { class: "hint" }, hint),
    ),
  );
}

/** @param {Facet} facet */
function cardView(facet) {
  const { id, column, expression, selection } = facet;
  const tally = tallies.get(id);
  const reset = button("Reset", () => choose(facet, nothingChosen(selection.kind)), {
    class: "link reset",
    "aria-label": `Reset the facet on ${column}`,
  });
  const close = signButton("×", `Remove the facet on ${column}`, () => remove(facet));
  const search =
    selection.kind === "text" &&
    textInput(selection.query, (query) => choose(facet, { kind: "text", query }, TYPING_PAUSE), {
      type: "search",
      "aria-label": `Text to find in ${column}`,
      placeholder: "Contains…",
    });
  return h(
    "article",
    {
      key: id,
      id: `facet-${id}`,
      class: hasChoice(facet) && "chosen",
      "aria-label": `Facet on ${column}`,
      tabindex: -1,
    },
    h("div", { class: "heading" }, h("h3", {}, h("bdi", {}, column)), reset, close),
    expression !== null && h("code", {}, expression),
    search,
    h(
      "div",
      { class: tally?.isStale === false ? "counts" : "counts stale" },
      tally && countsView(facet, tally),
    ),
  );
}

/**
 * @param {Facet} facet
 * @param {Tally} tally
 */
function countsView(facet, { counts, error }) {
  const { selection } = facet;
  if (error !== null) return h("p", { class: "bad" }, sentence(error));
  if (!counts) return null;
  if (!counts.is_in_force) {
    return h("p", { class: "trouble" }, "The table has no such column here, so this facet has no effect.");
  }
  if (selection.kind === "text") return null;
  if (selection.kind === "values") return valuesView(facet, selection, counts);
  return rangeView(facet.id, selection, counts, (range) => choose(facet, { ...selection, range }), draw);
}

/**
 * @param {Facet} facet
 * @param {Selection & {kind: "values"}} selection
 * @param {FacetCounts} counts
 */
function valuesView(facet, selection, { distinct, blanks, errors, values }) {
  const isOfCells = facet.expression === null;
  const most = Math.max(blanks, errors, values[0]?.rows ?? 1);
  /**
   * @param {Child} label
   * @param {number} rows
   * @param {boolean} isOn
   * @param {Partial<typeof selection> | null} toggled what a click changes, or null if the value cannot be chosen
   */
  const choiceView = (label, rows, isOn, toggled) =>
    button(
      [label, h("span", { class: "count" }, number(rows))],
      () => choose(facet, { ...selection, ...toggled }),
      {
        class: "choice",
        style: `--share: ${(100 * rows) / most}%`,
        "aria-pressed": String(isOn),
        disabled: toggled === null,
      },
    );
  /** @param {CountedValue} value */
  const valueView = ({ choice, text, cell, rows }) => {
    const others = selection.chosen.filter(
      ({ type, value }) => type !== choice?.type || value !== choice.value,
    );
    const isOn = others.length < selection.chosen.length;
    const toggled = choice && { chosen: isOn ? others : [...others, choice] };
    return h(
      "li",
      { key: `${cell.kind} ${choice?.type} ${text}` },
      choiceView(cellView(cell), rows, isOn, toggled),
      isOfCells && signButton("✎", `Edit ${text}`, () => editValue(facet, text)),
    );
  };
  const blank =
    (blanks > 0 || selection.blanks) &&
    choiceView(h("i", {}, "blank"), blanks, selection.blanks, { blanks: !selection.blanks });
  const error =
    (errors > 0 || selection.errors) &&
    choiceView(h("i", {}, "error"), errors, selection.errors, { errors: !selection.errors });
  const apart = [blank, error].map((view) => view && h("li", { class: "apart" }, view));
  const invert = button("Invert", () => choose(facet, { ...selection, inverted: !selection.inverted }), {
    class: "link",
    "aria-pressed": String(selection.inverted),
  });
  return [
    h("ul", { class: selection.inverted && "inverted" }, values.map(valueView), apart),
    h(
      "p",
      { class: "foot" },
      h("span", {}, counted(distinct, "value"), distinct > values.length && `, top ${values.length} shown`),
      hasChoice(facet) && invert,
      isOfCells && button("Cluster", () => openClusters(facet.column), { class: "link" }),
    ),
  ];
}

/**
 * @param {Facet} facet
 * @param {string} text
 */
function editValue({ id, column }, text) {
  let to = text;
  // A field of one line would drop the line ends.
  const input = /[\r\n]/.test(text) ? textArea : textInput;
  const isNarrowed = savedView().facets.some((other) => other.id !== id && hasChoice(other));
  const rows = isNarrowed ? "its rows that the other facets choose" : "its rows";
  const dialog = openDialog({
    title: "Edit a value",
    body: () =>
      field(
        `In each of ${rows}, “${text}” becomes`,
        input(to, (typed) => (to = typed)),
      ),
    action: "Change",
    submit: () => addStep({ kind: "merge", column, merges: [{ from: [text], to }], except_facet: id }),
  });
  /** @type {HTMLInputElement} */ (elementOf(dialog).querySelector("input, textarea")).select();
}

subscribe(() => {
  const facets = store.status?.outline.table ? savedView().facets : [];
  for (const id of tallies.keys()) {
    if (facets.some((facet) => facet.id === id)) continue;
    tallies.delete(id);
    abandon(`facet ${id}`);
  }
  for (const facet of facets) count(facet);
  draw();
});
