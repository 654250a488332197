// What lies over the page: dialogs, the alert, and the progress of long work. Nothing outside the top dialog can be
// reached, so the other two are drawn inside it.

import { isKind, send } from "./api.js";
import { button, sentence, signButton } from "./controls.js";
import { byId, h, render } from "./render.js";
import { store, subscribe, update } from "./store.js";

/** @import { Child } from "./render.js" */
/**
 * @typedef {object} DialogOptions
 * @property {string} title
 * @property {() => Child} body drawn again when the store changes, or by `drawOverlays`
 * @property {string} [action] the name of the button that calls `submit`, as Enter does
 * @property {() => Promise<boolean> | boolean} [submit] the dialog closes if it gives true
 * @property {Child} [buttons] others, on the left
 * @property {string} [kind] its class in the style sheet
 * @property {(event: KeyboardEvent) => void} [onkeydown]
 * @property {() => void} [onclose]
 * @typedef {DialogOptions & {id: string}} Dialog
 * @typedef {{label: string, share: number | undefined, cancel: () => unknown}} Toast
 */

/** How often progress is asked for, in milliseconds. Shorter work shows none. */
const PROGRESS_INTERVAL = 400;

let dialogsMade = 0;

/**
 * Opens a modal dialog.
 * @param {DialogOptions} options
 * @returns {Dialog}
 */
export function openDialog(options) {
  const dialog = { ...options, id: `dialog-${dialogsMade++}` };
  update({ dialogs: [...store.dialogs, dialog], alert: null });
  elementOf(dialog).showModal();
  return dialog;
}

/** @param {Dialog} dialog */
export function closeDialog(dialog) {
  if (!store.dialogs.includes(dialog)) return;
  // Closing it before it is removed gives the focus back.
  elementOf(dialog).close();
  update({ dialogs: store.dialogs.filter((other) => other !== dialog), alert: null });
  dialog.onclose?.();
}

/** @param {Dialog} dialog */
export function elementOf(dialog) {
  return /** @type {HTMLDialogElement} */ (byId(dialog.id));
}

/** @param {unknown} error */
export function showError(error) {
  if (isKind(error, "cancelled")) return;
  update({ alert: sentence(error instanceof Error ? error.message : String(error)) });
}

/**
 * Waits for some work. If that takes a while, it shows a bar and a way to cancel.
 * @template Result
 * @param {string} label
 * @param {string} lane the server's name for the work
 * @param {Promise<Result>} work
 * @param {() => unknown} cancel
 */
export async function watch(label, lane, work, cancel = () => send({ type: "cancel", lane })) {
  /** @type {Toast} */
  const toast = { label, share: undefined, cancel };
  const timer = setInterval(async () => {
    if (!store.toasts.includes(toast)) update({ toasts: [...store.toasts, toast] });
    const share = await send({ type: "progress", lane }).catch(() => null);
    toast.share = share !== null && share > 0 && share < 1 ? share : undefined;
    drawOverlays();
  }, PROGRESS_INTERVAL);
  try {
    return await work;
  } finally {
    clearInterval(timer);
    if (store.toasts.includes(toast)) update({ toasts: store.toasts.filter((other) => other !== toast) });
  }
}

export function drawOverlays() {
  const isCovered = store.dialogs.length > 0;
  render(byId("alert"), !isCovered && alertView());
  render(byId("overlays"), store.dialogs.map(dialogView), !isCovered && toastView());
}

/** @param {Dialog} dialog */
function dialogView(dialog) {
  const isOnTop = dialog === store.dialogs.at(-1);
  const close = () => closeDialog(dialog);
  /** @param {SubmitEvent} event */
  const onsubmit = async (event) => {
    event.preventDefault();
    if (await dialog.submit?.()) close();
  };
  /** The second click of a double click submits nothing. @param {MouseEvent} event */
  const onclick = (event) => {
    if (event.detail > 1) event.preventDefault();
  };
  const buttons = h(
    "div",
    { class: "buttons" },
    dialog.buttons,
    h("span", { class: "gap" }),
    button(dialog.action ? "Cancel" : "Close", close),
    dialog.action ? h("button", { class: "primary", onclick }, dialog.action) : null,
  );
  const form = h(
    "form",
    { onsubmit },
    h("h2", {}, dialog.title),
    h("div", { class: "body" }, dialog.body()),
    h("div", { class: "alert", role: "alert" }, isOnTop && alertView()),
    buttons,
  );
  const { id, title, kind, onkeydown } = dialog;
  const attributes = { key: id, id, class: kind, "aria-label": title, onclose: close, onkeydown };
  return h("dialog", attributes, form, isOnTop && toastView());
}

function alertView() {
  if (store.alert === null) return null;
  return [h("p", {}, store.alert), signButton("×", "Dismiss", () => update({ alert: null }))];
}

function toastView() {
  const toast = store.toasts[0];
  if (!toast) return null;
  return h(
    "div",
    { class: "toast" },
    h("span", {}, toast.label),
    h("progress", { "aria-label": toast.label, value: toast.share }),
    button("Cancel", toast.cancel),
  );
}

subscribe(drawOverlays);
