// The histogram of a facet of numbers or dates, with a range to drag.

import { checkbox, counted, number } from "./core/controls.js";
import { h } from "./core/render.js";

/** @import { Bins, FacetCounts, Range, Selection } from "./types.js" */
/**
 * The places of the two handles, counted in edges.
 * @typedef {{from: number, to: number}} Handles
 */

/** The handles that are being dragged, and the id of their facet. @type {Handles & {facet: number} | null} */
let dragged = null;

/**
 * @param {number} facet its id
 * @param {Selection & {kind: "numbers" | "dates"}} selection
 * @param {FacetCounts} facetCounts
 * @param {(range: Range | null) => void} choose
 * @param {() => void} redraw
 */
export function rangeView(facet, selection, { bins, blanks, errors }, choose, redraw) {
  if (!bins) return h("p", { class: "hint" }, `There are no ${selection.kind} here.`);
  const { edges, labels, counts } = bins;
  const last = counts.length;
  /** @type {Range} */
  const all = { from: edges[0], to: edges[last], inside: true, others: true, blanks: true, errors: true };
  const range = selection.range ?? all;
  const handles = dragged?.facet === facet ? dragged : handlesOf(range, edges);

  /** @param {Partial<Range>} changes */
  const change = (changes) => {
    const next = { ...all, ...range, ...changes };
    choose(JSON.stringify(next) === JSON.stringify(all) ? null : next);
  };
  /**
   * @param {"from" | "to"} end
   * @param {string} name
   */
  const handleView = (end, name) => {
    /** The handles stay at least one bin apart. @param {number} place */
    const movedTo = (place) => ({
      ...handles,
      [end]: end === "from" ? Math.min(place, handles.to - 1) : Math.max(place, handles.from + 1),
    });
    return h("input", {
      type: "range",
      min: 0,
      max: last,
      value: String(handles[end]),
      "aria-label": name,
      "aria-valuetext": labels[handles[end]],
      oninput: (event) => {
        dragged = { ...movedTo(event.target.valueAsNumber), facet };
        redraw();
      },
      // A handle that ends where it began gets no change event.
      onblur: () => (dragged = null),
      onchange: (event) => {
        const { from, to } = movedTo(event.target.valueAsNumber);
        const isAll = from === 0 && to === last;
        dragged = null;
        change({ from: edges[from], to: edges[to], others: isAll, blanks: isAll, errors: isAll });
      },
    });
  };
  /**
   * @param {"inside" | "others" | "blanks" | "errors"} kind
   * @param {string} name
   * @param {number} rows
   */
  const kindView = (kind, name, rows) => {
    const box = checkbox(range[kind], (isOn) => change({ [kind]: isOn }));
    return rows > 0 && h("label", {}, box, ` ${name} `, h("span", { class: "count" }, number(rows)));
  };
  const inside = counts.reduce((sum, rows) => sum + rows, 0);
  return [
    histogramView(bins, handles),
    h("div", { class: "handles" }, handleView("from", "From"), handleView("to", "To")),
    h("p", { class: "span" }, `${labels[handles.from]} to ${labels[handles.to]}`),
    h(
      "p",
      { class: "kinds" },
      kindView("inside", selection.kind, inside),
      kindView("others", "other", bins.others),
      kindView("blanks", "blank", blanks),
      kindView("errors", "error", errors),
    ),
  ];
}

/**
 * @param {Range} range
 * @param {number[]} edges
 * @returns {Handles}
 */
function handlesOf(range, edges) {
  const last = edges.length - 1;
  const below = edges.findLastIndex((edge) => edge <= range.from);
  const above = edges.findIndex((edge) => edge >= range.to);
  const from = Math.min(Math.max(below, 0), last - 1);
  return { from, to: above < 0 ? last : Math.max(above, from + 1) };
}

/**
 * @param {Bins} bins
 * @param {Handles} handles
 */
function histogramView({ labels, counts }, { from, to }) {
  const most = Math.max(...counts);
  const bars = counts.map((rows, bin) =>
    h("span", {
      class: (bin < from || bin >= to) && "out",
      style: rows > 0 ? `height: max(2px, ${(100 * rows) / most}%)` : "height: 0",
      title: `${labels[bin]} to ${labels[bin + 1]}: ${counted(rows, "row")}`,
    }),
  );
  return h("div", { class: "histogram" }, bars);
}
