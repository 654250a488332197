// The small views and words that every part uses.

import { h } from "./render.js";

/** @import { Cell } from "../types.js" */
/** @import { Attributes, Child } from "./render.js" */

/**
 * A button that ignores the second click of a double click, by which time another may have moved under the pointer.
 * @param {Child} label
 * @param {(event: MouseEvent) => unknown} act
 * @param {Attributes} attributes
 */
export function button(label, act, attributes = {}) {
  /** @param {MouseEvent} event */
  const onclick = (event) => {
    if (event.detail <= 1 && attributes["aria-disabled"] !== "true") act(event);
  };
  return h("button", { type: "button", onclick, ...attributes }, label);
}

/**
 * A button that shows a sign, and is named for those who cannot see it.
 * @param {string} sign
 * @param {string} name
 * @param {(event: MouseEvent) => unknown} act
 * @param {Attributes} attributes
 */
export function signButton(sign, name, act, attributes = {}) {
  return button(sign, act, { class: "sign", "aria-label": name, title: name, ...attributes });
}

/**
 * @param {string} value
 * @param {(value: string) => unknown} set
 * @param {Attributes} attributes
 */
export function textInput(value, set, attributes = {}) {
  return h("input", {
    value,
    oninput: (event) => set(event.target.value),
    spellcheck: "false",
    ...attributes,
  });
}

/**
 * @param {string} value
 * @param {(value: string) => unknown} set
 * @param {Attributes} attributes
 */
export function textArea(value, set, attributes = {}) {
  return { ...textInput(value, set, attributes), tag: "textarea" };
}

/**
 * @param {boolean} checked
 * @param {(checked: boolean) => unknown} set
 * @param {Attributes} attributes
 */
export function checkbox(checked, set, attributes = {}) {
  return h("input", {
    type: "checkbox",
    checked,
    onchange: (event) => set(event.target.checked),
    ...attributes,
  });
}

/**
 * @template {string} Value
 * @param {(Value | [Value, string])[]} options each a value, or a value and its text
 * @param {Value} value
 * @param {(value: Value) => unknown} set
 * @param {Attributes} attributes
 */
export function select(options, value, set, attributes = {}) {
  const items = options.map((option) =>
    typeof option === "string"
      ? h("option", { value: option }, option)
      : h("option", { value: option[0] }, option[1]),
  );
  return h(
    "select",
    { value, onchange: (event) => set(/** @type {Value} */ (event.target.value)), ...attributes },
    items,
  );
}

/**
 * @param {string} title
 * @param {Child} control
 * @param {string} [about]
 */
export function field(title, control, about) {
  const label = h("label", {}, h("span", {}, title), control);
  return h("div", { class: "field" }, label, about ? h("small", {}, about) : null);
}

/**
 * A field for a checkbox, which stands before its title.
 * @param {string} title
 * @param {Child} control
 * @param {string} [about]
 */
export function flagField(title, control, about) {
  const label = h("label", {}, control, " ", title);
  return h("div", { class: "field flag" }, label, about ? h("small", {}, about) : null);
}

/** @param {string[]} titles */
export function tableHead(titles) {
  const cells = titles.map((title) => h("th", { scope: "col" }, title));
  return h("thead", {}, h("tr", {}, cells));
}

/** @param {Cell} cell */
export function cellText(cell) {
  return cell.runs.map((run) => run.text).join("");
}

/** @param {Cell} cell */
export function cellView(cell) {
  if (cell.kind === "blank") return h("span", { class: "cell blank" });
  const runs = cell.runs.map((run) => (run.is_sign ? h("span", { class: "odd" }, run.text) : run.text));
  const empty = runs.length === 0 && h("span", { class: "odd" }, '""');
  const recon =
    cell.recon && h("span", { class: cell.recon.is_matched ? "recon matched" : "recon" }, cell.recon.label);
  return h("span", { class: `cell ${cell.kind}` }, h("bdi", {}, runs, empty), recon);
}

/** @param {number} count */
export function number(count) {
  return count.toLocaleString("en-US");
}

/**
 * @param {number} count
 * @param {string} noun
 */
export function counted(count, noun) {
  return `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/**
 * The server's messages start in lower case, as they do in a terminal.
 * @param {string} message
 */
export function sentence(message) {
  return message.replace(/^(?!grel )[a-z]+ /, (word) => word[0].toUpperCase() + word.slice(1));
}
