// Reviewing clusters, and merging those that are right.

import { abandon, ask } from "./api.js";
import { alert, button, cellView, counted, dialog, field, fill, h, number, select } from "./dom.js";
import { change, complain, model, scope } from "./model.js";

/** @import { Cell } from "./model.js" */
/** @typedef {{members: {text: string, cell: Cell, rows: number}[], doubtful: boolean}} Cluster */

/** @param {string} column */
export function openClusters(column) {
  /** @type {{cluster: Cluster, box: HTMLInputElement, to: HTMLInputElement, exact: string}[]} */
  let lines = [];
  const method = select([...model.catalogue.methods, ["", "an expression…"]], model.catalogue.methods[0]);
  const ngram = h("input", { type: "number", min: 1, max: 100, value: 2 });
  const radius = h("input", { type: "number", min: 0, max: 100, value: 1 });
  const key = h("input", { value: "value.toLowercase()", class: "source", spellcheck: "false" });
  const settings = {
    "ngram-fingerprint": field("N-gram size", ngram),
    levenshtein: field("Radius", radius),
    "": field("Key", key),
  };
  const [found, list] = [h("p", { role: "status" }), h("div", { class: "clusters" })];

  /** @param {Cluster} cluster */
  const lineOf = (cluster) => {
    const first = cluster.members[0].text;
    const box = h("input", { type: "checkbox", "aria-label": `Merge the cluster of ${first}` });
    const to = h("input", { value: first, "aria-label": `New value for ${first}`, spellcheck: "false" });
    // An input drops line ends, so a value that was not typed is kept beside it.
    const line = { cluster, box, to, exact: first };
    to.addEventListener("input", () => ([line.exact, box.checked] = [to.value, true]));
    return line;
  };
  /** @param {typeof lines[0]} line */
  const rowOf = (line) => {
    const members = line.cluster.members.map(({ text, cell, rows }) => {
      const onclick = () => ([line.exact, line.to.value, line.box.checked] = [text, text, true]);
      return h(
        "button",
        { type: "button", class: "member", title: "Merge into this", onclick },
        cellView(cell),
        h("span", { class: "count" }, number(rows)),
      );
    });
    const doubt = line.cluster.doubtful && h("small", {}, "These may be different things.");
    return h("tr", {}, h("td", {}, line.box), h("td", {}, members, doubt), h("td", {}, line.to));
  };
  const search = async () => {
    Object.entries(settings).forEach(([name, setting]) => (setting.hidden = name !== method.value));
    const sizes = {
      ngram: settings["ngram-fingerprint"].hidden ? null : ngram.valueAsNumber,
      radius: settings.levenshtein.hidden ? null : radius.valueAsNumber,
    };
    [lines, found.textContent] = [[], ""];
    fill(list);
    alert(null);
    const answer = await ask(
      "clusters",
      "clusters",
      { ...scope(), column, method: method.value || key.value, ...sizes },
      "Finding clusters",
    ).catch(complain);
    if (!answer) return;
    lines = answer.clusters.map(lineOf);
    found.textContent = `${counted(answer.total, "cluster")}${answer.total > lines.length ? `; these are the ${lines.length} largest` : ""}`;
    const head = h(
      "tr",
      {},
      ["Merge", "Values, with their rows", "Into"].map((title) => h("th", { scope: "col" }, title)),
    );
    const none = h("p", { class: "hint" }, "This method finds no values that look alike. Another may.");
    fill(list, lines.length ? h("table", {}, h("thead", {}, head), h("tbody", {}, lines.map(rowOf))) : none);
  };
  const merge = async () => {
    const merges = lines
      .filter((line) => line.box.checked)
      .map(({ cluster, exact }) => ({ from: cluster.members.map((member) => member.text), to: exact }));
    if (merges.length === 0) alert("Tick the clusters that you want to merge.");
    return merges.length > 0 && change("merge", { column, merges });
  };
  const tickAll = () => lines.forEach((line) => (line.box.checked = !line.cluster.doubtful));
  const extra = [
    button("Tick all", tickAll),
    button("Merge and look again", async () => (await merge()) && search()),
  ];
  const controls = h(
    "div",
    { class: "buttons", onchange: search },
    field("Method", method),
    Object.values(settings),
    h("span", { class: "gap" }),
    found,
  );
  // Enter in a setting searches, where it would otherwise merge.
  controls.addEventListener(
    "keydown",
    (event) =>
      event.key === "Enter" && event.target instanceof HTMLInputElement && (event.preventDefault(), search()),
  );
  dialog(`Clusters in ${column}`, [controls, list], {
    action: "Merge",
    submit: merge,
    wide: true,
    extra,
  }).addEventListener("close", () => abandon("clusters"));
  search();
}
