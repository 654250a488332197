// A column's menu: the ways to look at it, and every operation.

import { post } from "./api.js";
import { openClusters } from "./clusters.js";
import { dialog, fill, h } from "./dom.js";
import { openEditor } from "./editor.js";
import { addFacet } from "./facets.js";
import { openForm } from "./form.js";
import { complain, model } from "./model.js";

/** @typedef {[title: string, about: string, run: () => unknown]} Entry */

/** @param {string} column */
export function openMenu(column) {
  /** @type {[string, Entry[]][]} */
  const groups = [
    [
      "Change",
      [
        [
          "Transform",
          "Replace each cell with the result of an expression.",
          () => openEditor(column, "transform"),
        ],
        ["Add a column", "Put an expression’s results in a new column.", () => openEditor(column, "add")],
        ["Cluster", "Find spellings of one value, and merge them.", () => openClusters(column)],
      ],
    ],
    [
      "Look",
      [
        ["Text facet", "Count each value.", () => addFacet("list", column, "value")],
        [
          "Number facet",
          "Choose a range of numbers.",
          () => addFacet("range", column, "if(isBlank(value), null, value.toNumber())"),
        ],
        [
          "Date facet",
          "Choose a range of dates.",
          () => addFacet("timerange", column, "if(isBlank(value), null, value.toDate())"),
        ],
        ["Text filter", "Choose the rows that contain some text.", () => addFacet("text", column)],
        ["Facet on an expression", "Count an expression’s results.", () => openEditor(column, "facet")],
      ],
    ],
    [
      "Every operation",
      model.catalogue.operations.map(({ name, title, about }) => {
        return /** @type {Entry} */ ([
          title,
          about,
          () => post("draft", { op: name, column }).then(openForm, complain),
        ]);
      }),
    ],
  ];
  const [search, entries] = [
    h("input", { type: "search", "aria-label": "Find an action", placeholder: "Find an action…" }),
    h("div", { class: "entries" }),
  ];
  const draw = () => {
    const words = search.value.toLowerCase().split(" ");
    const group = (/** @type {[string, Entry[]]} */ [name, all]) => {
      const found = all.filter(([title, about]) =>
        words.every((word) => `${title} ${about}`.toLowerCase().includes(word)),
      );
      found.sort(
        (one, other) =>
          Number(other[0].toLowerCase().includes(words[0])) - Number(one[0].toLowerCase().includes(words[0])),
      );
      const buttons = found.map(([title, about, run]) => {
        return h(
          "button",
          { type: "button", onclick: () => (menu.close(), run()) },
          h("span", {}, title),
          h("small", {}, about),
        );
      });
      return found.length ? [h("h3", {}, name), ...buttons] : [];
    };
    fill(entries, groups.flatMap(group));
  };
  const menu = dialog(column, [search, entries]);
  menu.classList.add("menu");
  search.addEventListener("input", draw);
  menu.addEventListener("keydown", (event) => {
    const stops = [search, ...entries.querySelectorAll("button")];
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) stops[stops.findIndex((stop) => stop === event.target) + step]?.focus();
    else if (event.key === "Enter" && event.target === search) stops[1]?.click();
    else return;
    event.preventDefault();
  });
  draw();
}
