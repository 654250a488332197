// The renderer. A view is a tree of plain objects, and `render` changes the page to match it, keeping every element that
// it can. Everything that comes from a table goes in as text, never as markup.

/**
 * An attribute that is false, null or undefined is left out. `key` tells an element from its siblings wherever it moves.
 * @typedef {{
 *   [name: string]: unknown,
 *   key?: string | number,
 *   onclick?: (event: MouseEvent) => unknown,
 *   onmousedown?: (event: MouseEvent) => unknown,
 *   onkeydown?: (event: KeyboardEvent) => unknown,
 *   onkeyup?: (event: KeyboardEvent) => unknown,
 *   onsubmit?: (event: SubmitEvent) => unknown,
 *   oninput?: (event: InputEvent & {target: HTMLInputElement}) => unknown,
 *   onchange?: (event: Event & {target: HTMLInputElement}) => unknown,
 * }} Attributes
 * @typedef {{tag: string, attributes: Attributes, children: Child[]}} Tag
 * @typedef {Tag | string | null | undefined | false | Children} Child
 * @typedef {Child[]} Children
 */

/** What each node was last drawn from. @type {WeakMap<Node, {identity: string, attributes: Attributes}>} */
const drawn = new WeakMap();

/**
 * @param {keyof HTMLElementTagNameMap} tag
 * @param {Attributes} attributes
 * @param {...Child} children
 * @returns {Tag}
 */
export function h(tag, attributes = {}, ...children) {
  return { tag, attributes, children };
}

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * Makes the children of an element match a view.
 * @param {Element} parent
 * @param {...Child} children
 */
export function render(parent, ...children) {
  const focused = document.activeElement;
  patchChildren(parent, children);
  // An element loses the focus when it moves among its siblings.
  if (focused instanceof HTMLElement && document.activeElement === document.body) {
    focused.focus({ preventScroll: true });
  }
}

/**
 * @param {Element} parent
 * @param {Child[]} children
 */
function patchChildren(parent, children) {
  /** @type {Map<string, Tag | string>} */
  const wanted = new Map();
  identify(children, "", wanted);

  /** @type {Map<string, ChildNode>} */
  const kept = new Map();
  for (const node of [...parent.childNodes]) {
    const identity = drawn.get(node)?.identity;
    if (identity !== undefined && wanted.has(identity)) kept.set(identity, node);
    else node.remove();
  }

  let next = parent.firstChild;
  for (const [identity, child] of wanted) {
    const node =
      kept.get(identity) ??
      (typeof child === "string" ? document.createTextNode("") : document.createElement(child.tag));
    if (typeof child !== "string") patchElement(/** @type {HTMLElement} */ (node), child);
    else if (node.nodeValue !== child) node.nodeValue = child;
    drawn.set(node, { identity, attributes: typeof child === "string" ? {} : child.attributes });
    if (node === next) next = node.nextSibling;
    else parent.insertBefore(node, next);
  }
}

/**
 * Knows each child by its key, or else by its place. A child that is left out still counts, so it shifts no other.
 * @param {Child[]} children
 * @param {string} path
 * @param {Map<string, Tag | string>} found
 */
function identify(children, path, found) {
  for (const [place, child] of children.entries()) {
    if (Array.isArray(child)) {
      identify(child, `${path}${place}.`, found);
    } else if (typeof child === "string") {
      found.set(`${path}${place}`, child);
    } else if (child) {
      const { key } = child.attributes;
      found.set(`${path}${key === undefined ? place : `key ${key}`} ${child.tag}`, child);
    }
  }
}

/**
 * @param {HTMLElement} element
 * @param {Tag} tag
 */
function patchElement(element, { attributes, children }) {
  const before = drawn.get(element)?.attributes ?? {};
  for (const name of Object.keys({ ...before, ...attributes })) {
    if (attributes[name] !== before[name]) setAttribute(element, name, attributes[name]);
  }
  patchChildren(element, children);
  // The user changes these two, so they are compared with the element itself. A select needs its options first.
  for (const name of ["value", "checked"]) {
    const value = attributes[name];
    if (value !== undefined && Reflect.get(element, name) !== value) Reflect.set(element, name, value);
  }
}

/**
 * @param {HTMLElement} element
 * @param {string} name
 * @param {unknown} value
 */
function setAttribute(element, name, value) {
  if (name === "key") return;
  if (name.startsWith("on")) {
    Reflect.set(element, name, value ?? null);
  } else if (name === "style") {
    // The page's security policy forbids the attribute.
    element.style.cssText = String(value ?? "");
  } else if (value === false || value === null || value === undefined) {
    element.removeAttribute(name);
  } else {
    element.setAttribute(name, value === true ? "" : String(value));
  }
}
