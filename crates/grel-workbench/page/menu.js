// A column's menu: the ways to look at it, and every operation.

import { openClusters } from "./clusters.js";
import { button, textInput } from "./core/controls.js";
import { closeDialog, drawOverlays, elementOf, openDialog } from "./core/overlays.js";
import { h } from "./core/render.js";
import { stepsSeen, store } from "./core/store.js";
import { openEditor } from "./editor.js";
import { addFacet } from "./facets.js";
import { openForm } from "./form.js";

/** @typedef {{title: string, about: string, act: () => unknown}} Entry */

/**
 * @param {string} title
 * @param {string} about
 * @param {() => unknown} act
 * @returns {Entry}
 */
function entry(title, about, act) {
  return { title, about, act };
}

/** @param {string} column */
function groupsFor(column) {
  const changes = [
    entry("Transform", "Replace each cell with the result of an expression.", () =>
      openEditor(column, "transform"),
    ),
    entry("Add a column", "Put an expression’s results in a new column.", () => openEditor(column, "add")),
    entry("Cluster", "Find spellings of one value, and merge them.", () => openClusters(column)),
  ];
  const looks = [
    entry("Text facet", "Count each value.", () => addFacet("values", column)),
    entry("Number facet", "Choose a range of numbers.", () => addFacet("numbers", column)),
    entry("Date facet", "Choose a range of dates.", () => addFacet("dates", column)),
    entry("Text filter", "Choose the rows that contain some text.", () => addFacet("text", column)),
    entry("Facet on an expression", "Count an expression’s results.", () => openEditor(column, "facet")),
  ];
  const operations = (store.catalogue?.operations ?? []).map(({ name, title, about }) =>
    entry(title, about, () => openForm({ of: "operation", at: stepsSeen(), operation: name, column })),
  );
  return [
    { name: "Change", entries: changes },
    { name: "Look", entries: looks },
    { name: "Every operation", entries: operations },
  ];
}

/**
 * The entries that have every word. Those that have the first word in their title come first.
 * @param {Entry[]} entries
 * @param {string} search
 */
function matching(entries, search) {
  const words = search.toLowerCase().split(" ");
  const found = entries.filter(({ title, about }) =>
    words.every((word) => `${title} ${about}`.toLowerCase().includes(word)),
  );
  const rank = (/** @type {Entry} */ { title }) => (title.toLowerCase().includes(words[0]) ? 0 : 1);
  return found.sort((one, other) => rank(one) - rank(other));
}

/** @param {string} column */
export function openMenu(column) {
  const groups = groupsFor(column);
  let search = "";

  /** @param {string} text */
  const setSearch = (text) => {
    search = text;
    drawOverlays();
  };
  /** @param {Entry} entry */
  const entryView = ({ title, about, act }) => {
    const choose = () => {
      closeDialog(menu);
      act();
    };
    return button([h("span", {}, title), h("small", {}, about)], choose, { key: title });
  };
  const body = () => {
    const sections = groups.map(({ name, entries }) => {
      const found = matching(entries, search);
      return found.length > 0 && [h("h3", {}, name), found.map(entryView)];
    });
    const attributes = { type: "search", "aria-label": "Find an action", placeholder: "Find an action…" };
    return [textInput(search, setSearch, attributes), h("div", { class: "entries" }, sections)];
  };
  /** @param {KeyboardEvent} event */
  const onkeydown = (event) => {
    const stops = /** @type {HTMLElement[]} */ ([
      ...elementOf(menu).querySelectorAll("input, .entries button"),
    ]);
    const place = stops.findIndex((stop) => stop === event.target);
    if (event.key === "ArrowDown") stops[place + 1]?.focus();
    else if (event.key === "ArrowUp") stops[place - 1]?.focus();
    else if (event.key === "Enter" && place === 0) stops[1]?.click();
    else return;
    event.preventDefault();
  };
  const menu = openDialog({ title: column, kind: "menu", body, onkeydown });
}
