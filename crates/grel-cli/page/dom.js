// Making elements. Everything that comes from a table goes in as text, never as markup.

/** @import { Cell } from "./model.js" */
/** @typedef {Node | string | null | undefined | false} Child */

/**
 * An attribute that is false or null is left out, and a function listens for the event after its `on`.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, unknown>} attributes
 * @param {...(Child | Child[])} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function")
      element.addEventListener(name.slice(2), /** @type {EventListener} */ (value));
    else if (value === true) element.setAttribute(name, "");
    else if (value !== false && value != null) element.setAttribute(name, String(value));
  }
  element.append(...nodes(children));
  return element;
}

/** @param {(Child | Child[])[]} children */
function nodes(children) {
  return children.flat().filter((child) => child != null && child !== false);
}

/**
 * Replaces what is in an element. The focus stays on whatever has the same `data-key`.
 * @param {Element} element
 * @param {...(Child | Child[])} children
 */
export function fill(element, ...children) {
  const focused = document.activeElement;
  const key = focused instanceof HTMLElement && element.contains(focused) ? focused.dataset.key : undefined;
  element.replaceChildren(...nodes(children));
  const heir = key === undefined ? null : element.querySelector(`[data-key="${CSS.escape(key)}"]`);
  if (heir instanceof HTMLElement) heir.focus({ preventScroll: true });
}

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * @param {string} text
 * @param {() => unknown} onclick
 * @param {Record<string, unknown>} attributes
 */
export function button(text, onclick, attributes = {}) {
  return h(
    "button",
    { type: "button", onclick, "data-key": attributes["aria-label"] ?? text, ...attributes },
    text,
  );
}

/**
 * A button that shows a sign, and is named for those who cannot see it.
 * @param {string} sign
 * @param {string} name
 * @param {() => unknown} onclick
 */
export function signButton(sign, name, onclick) {
  return button(sign, onclick, { class: "sign", "aria-label": name, title: name });
}

/**
 * @param {string} title
 * @param {HTMLElement} control
 * @param {string} [about]
 */
export function field(title, control, about) {
  const isFlag = control instanceof HTMLInputElement && control.type === "checkbox";
  const label = h("label", {}, isFlag ? [control, " ", title] : [h("span", {}, title), control]);
  return h("div", { class: isFlag ? "field flag" : "field" }, label, about ? h("small", {}, about) : null);
}

/**
 * @param {(string | [string, string])[]} options each a value, or a value and its text
 * @param {string} chosen
 * @param {Record<string, unknown>} attributes
 */
export function select(options, chosen, attributes = {}) {
  const pairs = options.map((option) => (typeof option === "string" ? [option, option] : option));
  return h(
    "select",
    attributes,
    pairs.map(([value, text]) => h("option", { value, selected: value === chosen }, text)),
  );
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

/** @param {Cell | null} cell */
export function cellView(cell) {
  if (!cell) return h("span", { class: "cell blank" });
  const runs = cell.runs.map(([text, isSign]) => (isSign ? h("span", { class: "odd" }, text) : text));
  const recon =
    cell.recon && h("span", { class: cell.recon.matched ? "recon matched" : "recon" }, cell.recon.label);
  const isEmpty = cell.runs.length === 0 && h("span", { class: "odd" }, '""');
  return h("span", { class: `cell ${cell.type}` }, h("bdi", {}, runs, isEmpty), recon);
}

/**
 * Opens a modal dialog. If it has an `action`, Enter or the button of that name calls `submit`, and the dialog closes
 * if that gives true.
 * @param {string} title
 * @param {Child[]} body
 * @param {{action?: string, submit?: () => Promise<boolean> | boolean, wide?: boolean, extra?: Child[]}} options
 */
export function dialog(title, body, { action, submit, wide, extra = [] } = {}) {
  const close = () => element.close();
  /** @param {Event} event */
  const onsubmit = async (event) => {
    event.preventDefault();
    if (await submit?.()) close();
  };
  const buttons = [
    button(action ? "Cancel" : "Close", close),
    action ? h("button", { class: "primary" }, action) : null,
  ];
  const footer = h("div", { class: "buttons" }, extra, h("span", { class: "gap" }), buttons);
  const form = h(
    "form",
    { onsubmit },
    h("h2", {}, title),
    h("div", { class: "body" }, body),
    h("div", { class: "alert", role: "alert" }),
    footer,
  );
  /** @type {HTMLDialogElement} */
  const element = h(
    "dialog",
    { "aria-label": title, class: wide && "wide", onclose: () => element.remove() },
    form,
  );
  document.body.append(element);
  element.showModal();
  return element;
}

/** The dialog that is on top, if any. Nothing outside it can be reached. */
export function topDialog() {
  return [...document.querySelectorAll("dialog[open]")].at(-1);
}

/** @param {string | null} message what went wrong, or null once it is past */
export function alert(message) {
  const place = topDialog()?.querySelector(".alert") ?? byId("alert");
  fill(place, message === null ? [] : [h("p", {}, message), signButton("×", "Dismiss", () => alert(null))]);
}
