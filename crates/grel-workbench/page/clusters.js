// Reviewing clusters, and merging those that are right.

import {
  button,
  cellView,
  checkbox,
  counted,
  field,
  number,
  select,
  tableHead,
  textInput,
} from "./core/controls.js";
import { drawOverlays, openDialog, showError } from "./core/overlays.js";
import { abandon, addStep, ask } from "./core/project.js";
import { h } from "./core/render.js";
import { stepsSeen, store, update } from "./core/store.js";

/** @import { Cluster } from "./types.js" */
/**
 * @typedef {{cluster: Cluster, isTicked: boolean, to: string}} Line
 * @typedef {object} Review
 * @property {string} column
 * @property {string} method empty for clustering by the `key`
 * @property {string} key
 * @property {string} ngram
 * @property {string} radius
 * @property {number | null} total null until the clusters are found
 * @property {Line[]} lines
 */

/** @param {string} column */
export function openClusters(column) {
  if (!store.catalogue) return;
  const { cluster_methods: methods, first_cluster_key: key } = store.catalogue;
  /** @type {Review} */
  const review = { column, method: methods[0], key, ngram: "2", radius: "1", total: null, lines: [] };
  const tickAll = () => {
    for (const line of review.lines) line.isTicked = !line.cluster.is_doubtful;
    drawOverlays();
  };
  const mergeAndSearch = async () => {
    if (await merge(review)) await search(review);
  };
  openDialog({
    title: `Clusters in ${column}`,
    kind: "wide",
    body: () => [settingsView(review, methods), h("div", { class: "clusters" }, listView(review))],
    action: "Merge",
    submit: () => merge(review),
    buttons: [button("Tick all", tickAll), button("Merge and look again", mergeAndSearch)],
    onclose: () => abandon("clusters"),
  });
  search(review);
}

/** @param {Review} review */
async function search(review) {
  review.total = null;
  review.lines = [];
  update({ alert: null });
  const query = {
    at: stepsSeen(),
    column: review.column,
    method: review.method || review.key,
    ngram: review.method === "ngram-fingerprint" ? sizeOf(review.ngram) : null,
    radius: review.method === "levenshtein" ? sizeOf(review.radius) : null,
  };
  const found = await ask("clusters", { type: "clusters", ...query }, "Finding clusters").catch(showError);
  if (!found) return;
  review.total = found.total;
  review.lines = found.clusters.map((cluster) => ({ cluster, isTicked: false, to: cluster.members[0].text }));
  drawOverlays();
}

/** @param {string} typed */
function sizeOf(typed) {
  return typed === "" ? null : Math.max(0, Math.trunc(Number(typed)));
}

/** @param {Review} review */
async function merge({ column, lines }) {
  const ticked = lines.filter((line) => line.isTicked);
  if (ticked.length === 0) {
    update({ alert: "Tick the clusters that you want to merge." });
    return false;
  }
  const merges = ticked.map(({ cluster, to }) => ({ from: cluster.members.map(({ text }) => text), to }));
  return addStep({ kind: "merge", column, merges, except_facet: null });
}

/**
 * @param {Review} review
 * @param {string[]} methods
 */
function settingsView(review, methods) {
  const { total, lines } = review;
  const method = select(
    [...methods, ["", "an expression…"]],
    review.method,
    (name) => (review.method = name),
  );
  const ngram = textInput(review.ngram, (size) => (review.ngram = size), {
    type: "number",
    min: 1,
    max: 100,
  });
  const radius = textInput(review.radius, (size) => (review.radius = size), {
    type: "number",
    min: 0,
    max: 100,
  });
  const key = textInput(review.key, (text) => (review.key = text), { class: "source" });
  const found = total !== null && [
    counted(total, "cluster"),
    total > lines.length && `; these are the ${lines.length} largest`,
  ];
  /** Enter in a setting searches, where it would otherwise merge. @param {KeyboardEvent} event */
  const onkeydown = (event) => {
    if (event.key !== "Enter" || !(event.target instanceof HTMLInputElement)) return;
    event.preventDefault();
    search(review);
  };
  return h(
    "div",
    { class: "buttons", onchange: () => search(review), onkeydown },
    field("Method", method),
    review.method === "ngram-fingerprint" && field("N-gram size", ngram),
    review.method === "levenshtein" && field("Radius", radius),
    review.method === "" && field("Key", key),
    h("span", { class: "gap" }),
    h("p", { role: "status" }, found),
  );
}

/** @param {Review} review */
function listView({ total, lines }) {
  if (total === null) return null;
  if (total === 0)
    return h("p", { class: "hint" }, "This method finds no values that look alike. Another may.");
  const head = tableHead(["Merge", "Values, with their rows", "Into"]);
  return h("table", {}, head, h("tbody", {}, lines.map(lineView)));
}

/** @param {Line} line */
function lineView(line) {
  const name = line.cluster.members[0].text;
  /** @param {string} text */
  const mergeInto = (text) => {
    line.to = text;
    line.isTicked = true;
    drawOverlays();
  };
  const members = line.cluster.members.map(({ text, cell, rows }) => {
    const label = [cellView(cell), h("span", { class: "count" }, number(rows))];
    return button(label, () => mergeInto(text), { class: "member", title: "Merge into this" });
  });
  const tick = checkbox(line.isTicked, (isOn) => (line.isTicked = isOn), {
    "aria-label": `Merge the cluster of ${name}`,
  });
  return h(
    "tr",
    {},
    h("td", {}, tick),
    h("td", {}, members, line.cluster.is_doubtful && h("small", {}, "These may be different things.")),
    h("td", {}, textInput(line.to, mergeInto, { "aria-label": `New value for ${name}` })),
  );
}
