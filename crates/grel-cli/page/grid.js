// The rows. Only those in view are in the page, however many there are.

import { ask } from "./api.js";
import { byId, cellView, counted, fill, h, number } from "./dom.js";
import { openMenu } from "./menu.js";
import { complain, events, isScoped, model, scope } from "./model.js";

/** @import { Cell } from "./model.js" */
/** @typedef {{number: number, starred: boolean, flagged: boolean, continues: boolean, cells: (Cell | null)[]}} Row */

/** As in `style/grid.css`. */
const ROW_HEIGHT = 28;
/** Browsers make no element much taller, so past this a pixel of scrolling is more than a pixel of rows. */
const TALLEST = 8_000_000;

const [scroller, spacer, grid] = [byId("scroller"), byId("spacer"), byId("grid")];
const view = { first: 0, total: 0, scrolled: 0, version: -1 };
/** The cell that has the keyboard. Row -1 is the header. */
const cursor = { row: -1, column: 0 };
/** They only grow while the table is the same, so that columns stay still. @type {number[]} */
let widths = [];

const rowsInView = () => Math.max(1, Math.floor(scroller.clientHeight / ROW_HEIGHT) - 1);
const lastFirst = () => Math.max(0, view.total - rowsInView());

async function load() {
  if (!model.state.table) return;
  const answer = await ask(
    "rows",
    "rows",
    { ...scope(), first: view.first, count: rowsInView() },
    "Choosing the rows",
  ).catch(complain);
  if (!answer) return;
  Object.assign(view, { first: answer.first, total: answer.total });
  draw(answer.columns, answer.rows);
  const { rows, partial } = model.state.table ?? { rows: 0, partial: false };
  const size = `${isScoped() ? `${number(view.total)} of ` : ""}${counted(rows, "row")}`;
  byId("size").textContent =
    `${partial ? "The first " : ""}${size}, ${counted(answer.columns.length, "column")}`;
}

/**
 * @param {string[]} columns
 * @param {Row[]} rows
 */
function draw(columns, rows) {
  if (view.version !== model.state.version) [view.version, widths] = [model.state.version, []];
  const length = (/** @type {Cell | null} */ cell) => {
    const text = (cell?.runs.map(([text]) => text).join("") ?? "") + (cell?.recon?.label ?? "");
    const count = (/** @type {RegExp} */ letters) => text.match(letters)?.length ?? 0;
    // Capitals and East Asian letters are wider than the rest.
    return text.length + 0.3 * count(/\p{Lu}/gu) + count(/[\u2e80-\ud7ff]/g);
  };
  widths = columns.map((name, column) =>
    Math.max(widths[column] ?? 6, name.length + 3, ...rows.map((row) => length(row.cells[column]))),
  );
  cursor.column = Math.min(cursor.column, Math.max(0, columns.length - 1));
  if (cursor.row >= 0) cursor.row = Math.min(Math.max(cursor.row, view.first), view.first + rows.length - 1);

  const place = (/** @type {number} */ row, /** @type {number} */ column) => {
    const isCursor = row === cursor.row && column === cursor.column;
    return {
      tabindex: isCursor ? 0 : -1,
      "data-key": isCursor && "cursor",
      onfocus: () => Object.assign(cursor, { row, column }),
    };
  };
  const heads = columns.map((name, column) => {
    const open = h(
      "button",
      { ...place(-1, column), "aria-haspopup": "dialog", title: name, onclick: () => openMenu(name) },
      h("bdi", {}, name),
    );
    const head = h("th", { scope: "col" }, open);
    head.style.width = `${Math.min(widths[column], 34) * 7.6 + 22}px`;
    return head;
  });
  const corner = h("th", { scope: "col", class: "row" }, "Row");
  corner.style.width = `${number(model.state.table?.rows ?? 0).length * 8 + 38}px`;
  const lines = rows.map((row, index) => {
    const cells = row.cells.map((cell, column) => {
      const title = cell?.runs.map(([text]) => text).join("");
      return h("td", { ...place(view.first + index, column), class: cell?.type, title }, cellView(cell));
    });
    const head = h(
      "th",
      { scope: "row", class: "row" },
      row.starred && "★ ",
      row.flagged && "⚑ ",
      number(row.number),
    );
    return h(
      "tr",
      { "aria-rowindex": view.first + index + 2, class: row.continues && "continues" },
      head,
      cells,
    );
  });
  grid.setAttribute("aria-rowcount", String(view.total + 1));
  fill(grid, h("thead", {}, h("tr", { "aria-rowindex": 1 }, corner, heads)), h("tbody", {}, lines));
  grid.style.width = `${[corner, ...heads].reduce((sum, head) => sum + parseFloat(head.style.width), 0)}px`;
  spacer.style.height = `${Math.min(lastFirst() * ROW_HEIGHT, TALLEST) + scroller.clientHeight}px`;
}

const range = () => scroller.scrollHeight - scroller.clientHeight;

/** @param {number} first */
function scrollTo(first) {
  view.first = Math.max(0, Math.min(first, lastFirst()));
  scroller.scrollTop = (view.first / Math.max(1, lastFirst())) * range();
  view.scrolled = scroller.scrollTop;
  return load();
}

scroller.addEventListener("scroll", () => {
  if (scroller.scrollTop === view.scrolled) return;
  view.scrolled = scroller.scrollTop;
  view.first = Math.round((view.scrolled / Math.max(1, range())) * lastFirst());
  load();
});

/** @param {WheelEvent} event */
function turnByRows(event) {
  if (
    lastFirst() * ROW_HEIGHT <= TALLEST ||
    event.ctrlKey ||
    Math.abs(event.deltaX) >= Math.abs(event.deltaY)
  )
    return;
  event.preventDefault();
  scrollTo(
    view.first +
      Math.sign(event.deltaY) * Math.ceil(Math.abs(event.deltaY) / (event.deltaMode ? 1 : ROW_HEIGHT)),
  );
}
scroller.addEventListener("wheel", turnByRows, { passive: false });

grid.addEventListener("keydown", async (event) => {
  const [columns, page] = [model.state.table?.columns ?? [], rowsInView()];
  /** @type {Record<string, [number, number] | undefined>} */
  const moves = {
    ArrowUp: [-1, 0],
    ArrowDown: [1, 0],
    ArrowLeft: [0, -1],
    ArrowRight: [0, 1],
    PageUp: [-page, 0],
    PageDown: [page, 0],
    Home: event.ctrlKey ? [-Infinity, 0] : [0, -Infinity],
    End: event.ctrlKey ? [Infinity, 0] : [0, Infinity],
  };
  const move = moves[event.key];
  if (!move && event.key !== "Enter") return;
  event.preventDefault();
  if (!move) return openMenu(columns[cursor.column]);
  cursor.row = Math.max(-1, Math.min(cursor.row + move[0], view.total - 1));
  cursor.column = Math.max(0, Math.min(cursor.column + move[1], columns.length - 1));
  const isHome = cursor.row < 0 && move[0] !== 0;
  await scrollTo(
    isHome
      ? 0
      : cursor.row < 0
        ? view.first
        : Math.min(cursor.row, Math.max(view.first, cursor.row - page + 1)),
  );
  const { left, right } = document.activeElement?.getBoundingClientRect() ?? scroller.getBoundingClientRect();
  const box = scroller.getBoundingClientRect();
  scroller.scrollLeft += Math.min(0, left - box.left - 110) + Math.max(0, right - box.right + 20);
});

export function focusGrid() {
  /** @type {HTMLElement | null} */ (grid.querySelector('[tabindex="0"]'))?.focus({ preventScroll: true });
}

let chosen = "";
events.addEventListener("choice", () => {
  const [before, now] = [chosen, JSON.stringify([model.state.table?.name, scope().facets.filter(Boolean)])];
  chosen = now;
  scrollTo(before === now ? view.first : 0);
});
new ResizeObserver(() => load()).observe(scroller);
