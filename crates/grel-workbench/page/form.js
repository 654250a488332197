// The form of an operation, which the server makes from its declaration.

import {
  button,
  checkbox,
  field,
  flagField,
  select,
  signButton,
  textArea,
  textInput,
} from "./core/controls.js";
import { drawOverlays, openDialog, showError } from "./core/overlays.js";
import { addStep, ask, run } from "./core/project.js";
import { h } from "./core/render.js";

/** @import { Draft, FieldKind, FormField, FormQuery, FormValue } from "./types.js" */
/** @import { Attributes, Tag } from "./core/render.js" */
/**
 * A place in a form that holds a value. One that is left alone keeps exactly what it was given.
 * @typedef {object} Place
 * @property {string} title
 * @property {FieldKind} kind
 * @property {FormValue} value
 * @property {(value: FormValue) => void} set
 * @property {string[]} columns those that the step gets
 */

/** @param {FormQuery} query */
export async function openForm(query) {
  const form = await ask("form", { type: "form", ...query }, "Finding the columns").catch(showError);
  if (!form) return;
  /** @type {FormValue & {type: "record"}} */
  let values = { type: "record", value: form.values };
  /** @param {FormValue} value */
  const set = (value) => {
    if (value.type === "record") values = value;
    drawOverlays();
  };
  const submit = () => {
    /** @type {Draft} */
    const draft = { kind: "form", operation: form.operation, values: values.value };
    return query.of === "step" ? run({ type: "edit_step", id: query.id, draft }) : addStep(draft);
  };
  const { title, columns, fields } = form;
  openDialog({
    title,
    body: () => [
      h("p", {}, form.about, form.scope && h("strong", {}, ` ${form.scope}`)),
      control({ title, kind: { type: "record", fields }, value: values, set, columns }),
    ],
    action: query.of === "step" ? "Change the step" : "Apply",
    submit,
  });
}

/**
 * @param {Place} place
 * @param {Attributes} attributes
 * @returns {Tag}
 */
function control(place, attributes = {}) {
  const { kind, value, set } = place;
  const text = textOf(value);
  /** @param {string} typed */
  const setText = (typed) => set({ type: "text", value: typed });
  /** @param {"text" | "number" | "json"} type */
  const setOrClear = (type) => (/** @type {string} */ typed) =>
    set(typed === "" ? { type: "empty" } : { type, value: typed });
  switch (kind.type) {
    case "record":
      return recordControl(place, kind.fields);
    case "list":
      return listControl(place, kind.item);
    case "flag":
      return checkbox(text === "true", (isOn) => set({ type: "flag", value: isOn }), attributes);
    case "word":
    case "column": {
      const options = new Set([text, ...(kind.type === "word" ? kind.words : place.columns)]);
      return select([...options], text, setOrClear("text"), attributes);
    }
    case "number":
      return textInput(text, setOrClear("number"), { ...attributes, type: "number", step: "any" });
    case "json":
      return textInput(text, setOrClear("json"), { ...attributes, class: "source" });
    case "expression":
      return textArea(text, setText, { ...attributes, class: "source" });
    case "text":
      // A field of one line would drop the line ends.
      return (text.includes("\n") ? textArea : textInput)(text, setText, attributes);
  }
}

/** @param {FormValue} value */
function textOf(value) {
  return value.type === "empty" || value.type === "list" || value.type === "record"
    ? ""
    : String(value.value);
}

/**
 * @param {Place} place
 * @param {FormField[]} fields
 */
function recordControl({ value, set, columns }, fields) {
  const values = value.type === "record" ? value.value : {};
  const views = fields.map(({ name, title, about, kind, default: usual }) => {
    /** @param {FormValue} inner */
    const setInner = (inner) => set({ type: "record", value: { ...values, [name]: inner } });
    const view = control({ title, kind, value: values[name] ?? usual, set: setInner, columns });
    if (kind.type === "list" || kind.type === "record") {
      return h("fieldset", {}, h("legend", {}, title), h("small", {}, about), view);
    }
    return kind.type === "flag" ? flagField(title, view, about) : field(title, view, about);
  });
  return h("div", { class: "fields" }, views);
}

/**
 * @param {Place} place
 * @param {FieldKind} kind of an item
 */
function listControl({ title, value, set, columns }, kind) {
  const items = value.type === "list" ? value.value : [];
  /** @param {FormValue[]} changed */
  const setItems = (changed) => set({ type: "list", value: changed });
  const views = items.map((item, index) => {
    /** @param {FormValue} changed */
    const setItem = (changed) => setItems(items.with(index, changed));
    /** @param {MouseEvent} event */
    const moveUp = (event) => {
      const above = /** @type {Element} */ (event.target).closest("li")?.previousElementSibling;
      if (!above) return;
      setItems(items.toSpliced(index - 1, 2, item, items[index - 1]));
      /** @type {HTMLElement | null} */ (above.querySelector(":scope > .sign"))?.focus();
    };
    return h(
      "li",
      {},
      control({ title, kind, value: item, set: setItem, columns }, { "aria-label": title }),
      signButton("↑", "Move up", moveUp),
      signButton("×", "Remove", () => setItems(items.toSpliced(index, 1))),
    );
  });
  /** @type {FormValue} */
  const fresh = kind.type === "record" ? { type: "record", value: {} } : { type: "empty" };
  const add = button("Add", () => setItems([...items, fresh]), { "aria-label": `Add to ${title}` });
  return h("div", {}, h("ol", { class: "items" }, views), add);
}
