// Facets: counts and ranges that choose rows.

import { ask } from "./api.js";
import { openClusters } from "./clusters.js";
import { button, byId, cellView, counted, dialog, field, fill, h, number, signButton } from "./dom.js";
import { change, choose, events, model, scope } from "./model.js";

/** @import { Cell, Facet } from "./model.js" */
/**
 * @typedef {{value: string | number | boolean | null, text: string, cell: Cell, rows: number}} Choice
 * @typedef {{edges: number[], labels: string[], counts: number[], others: number}} Histogram
 * @typedef {{distinct: number, blanks: number, errors: number, choices?: Choice[], histogram?: Histogram}} Counts
 */

/** Each facet's part of the page, and the question that it last asked. @type {WeakMap<Facet, {card: HTMLElement, id: number, asked: string, drawn: string, counts?: Counts}>} */
const views = new WeakMap();
let made = 0;

/**
 * @param {string} type as in a recipe: `list`, `range`, `timerange` or `text`
 * @param {string} columnName
 * @param {string} [expression]
 */
export function addFacet(type, columnName, expression) {
  const facet = { own: { type, columnName, expression }, choice: null };
  model.facets.push(facet);
  choose();
  views.get(facet)?.card.scrollIntoView({ block: "nearest" });
  views.get(facet)?.card.focus();
}

/**
 * @param {Facet} facet
 * @param {Record<string, unknown> | null} choice
 */
function set(facet, choice) {
  facet.choice = choice;
  choose();
}

/** @param {Facet} facet */
function viewOf(facet) {
  const { type, columnName, expression } = facet.own;
  const remove = () => {
    model.facets = model.facets.filter((other) => other !== facet);
    choose();
  };
  const reset = button("Reset", () => ((search.value = ""), set(facet, null)), {
    class: "link reset",
    "aria-label": `Reset the facet on ${columnName}`,
  });
  const oninput = () =>
    set(facet, search.value ? { query: search.value, mode: "text", caseSensitive: false } : null);
  const search = h("input", {
    type: "search",
    "aria-label": `Text to find in ${columnName}`,
    placeholder: "Contains…",
    oninput,
  });
  const heading = h(
    "div",
    { class: "heading" },
    h("h3", {}, h("bdi", {}, columnName)),
    reset,
    signButton("×", `Remove the facet on ${columnName}`, remove),
  );
  const source = expression && expression !== "value" ? h("code", {}, expression) : null;
  const card = h(
    "article",
    { "aria-label": `Facet on ${columnName}`, tabindex: -1 },
    heading,
    source,
    type === "text" && search,
    h("div", { class: "counts" }),
  );
  const view = views.get(facet) ?? { card, id: made++, asked: "", drawn: "" };
  views.set(facet, view);
  return view;
}

/**
 * @param {Facet} facet
 * @param {number} index
 */
async function refresh(facet, index) {
  const view = viewOf(facet);
  const body = /** @type {HTMLElement} */ (view.card.lastElementChild);
  view.card.classList.toggle("chosen", facet.choice !== null);
  if (facet.own.type === "text") return;
  const draw = () =>
    view.counts &&
    fill(body, facet.own.type === "list" ? list(facet, index, view.counts) : range(facet, view.counts));
  const request = { ...scope(), facet: facet.own, index };
  // Its own choice changes no count of its own.
  const asked = JSON.stringify([
    model.state.version,
    request.mode,
    request.facets.filter((other, place) => other && place !== index),
  ]);
  const drawn = JSON.stringify([facet.choice, index]);
  if (drawn !== view.drawn) draw();
  view.drawn = drawn;
  if (asked === view.asked) return;
  view.asked = asked;
  body.classList.add("stale");
  try {
    view.counts = await ask(`facet ${view.id}`, "facet", request, `Counting ${facet.own.columnName}`);
    if (view.counts) body.classList.remove("stale");
    draw();
  } catch (error) {
    view.counts = undefined;
    body.classList.remove("stale");
    fill(body, h("p", { class: "bad" }, error instanceof Error ? error.message : ""));
  }
}

/**
 * @param {Facet} facet
 * @param {number} index
 * @param {Counts} counts
 */
function list(facet, index, { distinct, blanks, errors, choices = [] }) {
  /** @type {{selection: {v: {v: unknown, l: string}}[], selectBlank: boolean, selectError: boolean, invert: boolean}} */
  const now = { selection: [], selectBlank: false, selectError: false, invert: false, ...facet.choice };
  const update = (/** @type {Partial<typeof now>} */ keys) => {
    const next = { ...now, ...keys };
    set(facet, next.selection.length || next.selectBlank || next.selectError ? next : null);
  };
  const most = Math.max(blanks, errors, choices[0]?.rows ?? 1);
  /** @type {(key: string, label: Node, rows: number, isOn: boolean, toggle: (() => void) | null) => HTMLElement} */
  const line = (key, label, rows, isOn, toggle) => {
    const attributes = {
      class: "choice",
      "data-key": key,
      "aria-pressed": String(isOn),
      disabled: !toggle,
      onclick: toggle,
    };
    const choice = h("button", attributes, label, h("span", { class: "count" }, number(rows)));
    choice.style.setProperty("--share", `${(100 * rows) / most}%`);
    return choice;
  };
  const isPlain = facet.own.expression === "value";
  const lines = choices.map(({ value, text, cell, rows }) => {
    const others = now.selection.filter((chosen) => chosen.v.v !== value);
    const isOn = others.length < now.selection.length;
    const toggle = () => update({ selection: isOn ? others : [...others, { v: { v: value, l: text } }] });
    const edit = isPlain && signButton("✎", `Edit ${text}`, () => editValue(facet, index, text));
    return h(
      "li",
      {},
      line(`${cell.type} ${text}`, cellView(cell), rows, isOn, value === null ? null : toggle),
      edit,
    );
  });
  const apart = [
    (blanks > 0 || now.selectBlank) &&
      line("blank", h("i", {}, "blank"), blanks, now.selectBlank, () =>
        update({ selectBlank: !now.selectBlank }),
      ),
    (errors > 0 || now.selectError) &&
      line("error", h("i", {}, "error"), errors, now.selectError, () =>
        update({ selectError: !now.selectError }),
      ),
  ];
  const size = `${counted(distinct, "value")}${distinct > choices.length ? `, top ${choices.length} shown` : ""}`;
  const invert =
    facet.choice &&
    button("Invert", () => update({ invert: !now.invert }), {
      class: "link",
      "aria-pressed": String(now.invert),
    });
  const cluster = isPlain && button("Cluster", () => openClusters(facet.own.columnName), { class: "link" });
  const values = h(
    "ul",
    { class: now.invert && "inverted" },
    lines,
    apart.map((one) => one && h("li", { class: "apart" }, one)),
  );
  // The list is drawn anew, and must not jump.
  const scrolled = views.get(facet)?.card.querySelector("ul")?.scrollTop ?? 0;
  queueMicrotask(() => (values.scrollTop = scrolled));
  return [values, h("p", { class: "foot" }, h("span", {}, size), invert, cluster)];
}

/**
 * @param {Facet} facet
 * @param {number} index
 * @param {string} text
 */
function editValue(facet, index, text) {
  // A field of one line would drop the line ends.
  const input = /[\r\n]/.test(text)
    ? h("textarea", { spellcheck: "false" }, text)
    : h("input", { value: text, spellcheck: "false" });
  const facets = scope().facets.filter((_, place) => place !== index);
  const submit = () =>
    change("merge", { column: facet.own.columnName, facets, merges: [{ from: [text], to: input.value }] });
  dialog("Edit a value", [field(`In each of its rows, “${text}” becomes`, input)], {
    action: "Change",
    submit,
  });
  input.select();
}

/**
 * @param {Facet} facet
 * @param {Counts} counts
 */
function range(facet, { blanks, errors, histogram }) {
  const isTime = facet.own.type === "timerange";
  if (!histogram) return [h("p", { class: "hint" }, `There are no ${isTime ? "dates" : "numbers"} here.`)];
  const { edges, labels, counts, others } = histogram;
  const [inKey, otherKey] = isTime ? ["selectTime", "selectNonTime"] : ["selectNumeric", "selectNonNumeric"];
  // A timeline includes its end, and a range of numbers does not.
  const span = (/** @type {number} */ from, /** @type {number} */ to) => ({
    from: edges[from],
    to: edges[to] - Number(isTime),
  });
  /** @type {Record<string, any>} */
  const all = {
    ...span(0, counts.length),
    [inKey]: true,
    [otherKey]: true,
    selectBlank: true,
    selectError: true,
  };
  const now = facet.choice ?? all;
  const update = (/** @type {Record<string, unknown>} */ keys) => {
    const next = { ...now, ...keys };
    set(facet, Object.keys(all).every((key) => next[key] === all[key]) ? null : next);
  };

  const bars = counts.map((rows, bin) => {
    const bar = h("span", { title: `${labels[bin]} to ${labels[bin + 1]}: ${counted(rows, "row")}` });
    bar.style.height = rows ? `max(2px, ${(100 * rows) / Math.max(...counts)}%)` : "0";
    return bar;
  });
  const label = h("p", { class: "span" });
  const places = [edges.findLastIndex((edge) => edge <= now.from), edges.findIndex((edge) => edge >= now.to)];
  const handles = ["From", "To"].map((name, end) => {
    const value = places[end] < 0 ? end * counts.length : places[end];
    return h("input", {
      type: "range",
      min: 0,
      max: counts.length,
      value,
      "aria-label": name,
      "data-key": name,
    });
  });
  const slide = (/** @type {number} */ moved) => {
    const [from, to] = handles.map((handle) => handle.valueAsNumber);
    if (from >= to) handles[moved].valueAsNumber = moved ? from + 1 : to - 1;
    const ends = handles.map((handle) => handle.valueAsNumber);
    handles.forEach((handle, end) => handle.setAttribute("aria-valuetext", labels[ends[end]]));
    bars.forEach((bar, bin) => bar.classList.toggle("out", bin < ends[0] || bin >= ends[1]));
    label.textContent = `${labels[ends[0]]} to ${labels[ends[1]]}`;
    return ends;
  };
  handles.forEach((handle, end) => {
    handle.addEventListener("input", () => slide(end));
    handle.addEventListener("change", () => {
      const [from, to] = slide(end);
      const rest = from === 0 && to === counts.length;
      update({ ...span(from, to), [otherKey]: rest, selectBlank: rest, selectError: rest });
    });
  });
  slide(0);

  /** @type {[string, string, number][]} */
  const kinds = [
    [inKey, isTime ? "dates" : "numbers", counts.reduce((sum, rows) => sum + rows)],
    [otherKey, "other", others],
    ["selectBlank", "blank", blanks],
    ["selectError", "error", errors],
  ];
  const boxes = kinds
    .filter(([, , rows]) => rows > 0)
    .map(([key, name, rows]) => {
      const box = h("input", {
        type: "checkbox",
        checked: now[key] === true,
        "data-key": key,
        onchange: () => update({ [key]: box.checked }),
      });
      return h("label", {}, box, ` ${name} `, h("span", { class: "count" }, number(rows)));
    });
  return [
    h("div", { class: "histogram" }, bars),
    h("div", { class: "handles" }, handles),
    label,
    h("p", { class: "kinds" }, boxes),
  ];
}

events.addEventListener("choice", () => {
  const [place, cards] = [byId("facet-list"), model.facets.map((facet) => viewOf(facet).card)];
  const hint = h(
    "p",
    { class: "hint" },
    "A facet counts a column’s values, and chooses the rows that the next step applies to. Add one from a column’s menu.",
  );
  if (
    cards.length !== place.querySelectorAll("article").length ||
    !cards.every((card) => card.isConnected) ||
    !cards.length
  )
    fill(place, cards.length ? cards : hint);
  model.facets.forEach(refresh);
});

const byRecord = /** @type {HTMLInputElement} */ (byId("by-record"));
byRecord.addEventListener("change", () => {
  model.byRecord = byRecord.checked;
  choose();
});
