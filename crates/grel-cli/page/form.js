// The form of an operation, made from its declaration.

import { alert, button, dialog, field, h, select, signButton } from "./dom.js";
import { change, complain, isScoped, model } from "./model.js";

/** @import { Key, Shape } from "./model.js" */
/** @typedef {{element: HTMLElement, read: () => unknown}} Control */

/**
 * With an `index`, it edits the step that is there.
 * @param {Record<string, any>} step
 * @param {number} [index]
 */
export function openForm(step, index) {
  const operation = model.catalogue.operations.find(({ name }) =>
    [step.op, `core/${step.op}`].includes(name),
  );
  if (!operation) return alert("This step has no form. It can only be removed.");
  const fields = record(operation.keys, step);
  const rows = operation.scoped
    ? "It applies to the rows that the facets choose."
    : "It applies to all the rows, whichever the facets choose.";
  const submit = async () => {
    try {
      if (await change("step", { step: fields.read(), index })) return true;
      // The server names a key as a recipe does, and the form has it under its title.
      const said = form.querySelector(".alert p")?.textContent;
      const missing = operation.keys.find(({ name }) => said?.startsWith(`"${name}" is missing`));
      if (missing) alert(`Fill in “${missing.title}”.`);
      return false;
    } catch (error) {
      return (complain(error), false);
    }
  };
  const about = h("p", {}, operation.about, index === undefined && isScoped() && h("strong", {}, ` ${rows}`));
  /** @type {HTMLDialogElement} */
  const form = dialog(operation.title, [about, fields.element], {
    action: index === undefined ? "Apply" : "Change the step",
    submit,
  });
}

/**
 * Keys that it has no field for stay as they are.
 * @param {Key[]} keys
 * @param {any} value
 * @returns {Control}
 */
function record(keys, value) {
  const controls = keys.map((key) => control(key.shape, value?.[key.name] ?? key.default, key.title));
  const fields = keys.map(({ title, about, shape }, place) => {
    const { element } = controls[place];
    if (!["list", "record"].includes(shape.kind)) return field(title, element, about);
    return h("fieldset", {}, h("legend", {}, title), h("small", {}, about), element);
  });
  const read = () => ({
    ...value,
    ...Object.fromEntries(keys.map((key, place) => [key.name, controls[place].read()])),
  });
  return { element: h("div", { class: "fields" }, fields), read };
}

/**
 * A field that is left alone gives back exactly what it was given.
 * @param {Shape} shape
 * @param {any} value
 * @param {string} title
 * @returns {Control}
 */
function control(shape, value, title) {
  const { element, read } = plainControl(shape, value, title);
  const first = JSON.stringify(read());
  return { element, read: () => (JSON.stringify(read()) === first ? (value ?? null) : read()) };
}

/**
 * @param {Shape} shape
 * @param {any} value
 * @param {string} title
 * @returns {Control}
 */
function plainControl(shape, value, title) {
  switch (shape.kind) {
    case "record":
      return record(shape.keys ?? [], value);
    case "list":
      return list(shape.item ?? shape, value ?? [], title);
    case "flag": {
      const element = h("input", { type: "checkbox", checked: value === true });
      return { element, read: () => element.checked };
    }
    case "word":
    case "column": {
      const options = new Set([value ?? "", ...(shape.words ?? model.state.table?.columns ?? [])]);
      const element = select([...options], value ?? "");
      return { element, read: () => element.value || null };
    }
    case "number": {
      const element = h("input", { type: "number", step: "any", value });
      return { element, read: () => (element.value === "" ? null : element.valueAsNumber) };
    }
    case "json": {
      const element = h("input", {
        class: "source",
        value: JSON.stringify(value ?? null),
        spellcheck: "false",
      });
      return { element, read: () => JSON.parse(element.value) };
    }
    default: {
      const isTall = shape.kind === "expression" || String(value).includes("\n");
      const element = h(isTall ? "textarea" : "input", { class: isTall && "source", spellcheck: "false" });
      element.value = value ?? "";
      return { element, read: () => element.value };
    }
  }
}

/**
 * @param {Shape} shape of an item
 * @param {unknown[]} values
 * @param {string} title
 * @returns {Control}
 */
function list(shape, values, title) {
  const [items, reads] = [
    h("ol", { class: "items" }),
    /** @type {WeakMap<Element, () => unknown>} */ (new WeakMap()),
  ];
  const add = (/** @type {unknown} */ value) => {
    const { element, read } = control(shape, value, title);
    if (!(element instanceof HTMLDivElement)) element.setAttribute("aria-label", title);
    const up = signButton("↑", "Move up", () => (item.previousElementSibling?.before(item), up.focus()));
    /** @type {HTMLLIElement} */
    const item = h(
      "li",
      {},
      element,
      up,
      signButton("×", "Remove", () => item.remove()),
    );
    reads.set(item, read);
    items.append(item);
  };
  values.forEach(add);
  const element = h(
    "div",
    {},
    items,
    button("Add", () => add(undefined), { "aria-label": `Add to ${title}` }),
  );
  return { element, read: () => [...items.children].map((item) => reads.get(item)?.()) };
}
