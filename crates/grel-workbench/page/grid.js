// The rows. Only those in view are in the page, however many there are, and a row keeps its elements while it is.

import { button, cellText, cellView, counted, number } from "./core/controls.js";
import { showError } from "./core/overlays.js";
import { ask } from "./core/project.js";
import { byId, h, render } from "./core/render.js";
import { hasChoice, savedView, stepsSeen, store, subscribe, tableKey } from "./core/store.js";
import { openMenu } from "./menu.js";

/** @import { Cell, Row, Rows } from "./types.js" */

/** As in `style/grid.css`. */
const ROW_HEIGHT = 28;
/** Browsers make no element much taller, so past this a pixel of scrolling is more than a pixel of rows. */
const TALLEST = 8_000_000;
/** The row of the cursor when that is in the header. */
const HEADER = -1;

const scroller = byId("scroller");
const grid = byId("grid");

/** The rows in view. @type {Rows | null} */
let shown = null;
/** The place of the top row among the chosen rows. */
let first = 0;
/** The scroll position that `first` was set for. */
let scrolled = 0;
/** The cell that has the keyboard. */
const cursor = { row: HEADER, column: 0 };
/** The letters that each column needs. They only grow while the table is the same, so that columns stay still. */
const widths = { table: /** @type {string | null} */ (null), letters: /** @type {number[]} */ ([]) };

function rowCount() {
  return shown?.chosen ?? shown?.total ?? 0;
}

function rowsInView() {
  return Math.max(1, Math.floor(scroller.clientHeight / ROW_HEIGHT) - 1);
}

function lastFirst() {
  return Math.max(0, rowCount() - rowsInView());
}

function scrollRange() {
  return scroller.scrollHeight - scroller.clientHeight;
}

/**
 * @param {number} value
 * @param {number} least
 * @param {number} most
 */
function clamp(value, least, most) {
  return Math.max(least, Math.min(value, most));
}

async function load() {
  const table = tableKey();
  if (table === null) return;
  const query = { type: /** @type {const} */ ("rows"), at: stepsSeen(), first, count: rowsInView() };
  const rows = await ask("rows", query, "Choosing the rows").catch(showError);
  if (!rows) return;
  shown = rows;
  first = rows.first;
  measure(rows, table);
  cursor.column = clamp(cursor.column, 0, rows.columns.length - 1);
  if (cursor.row !== HEADER) cursor.row = clamp(cursor.row, first, first + rows.rows.length - 1);
  if (rows.rows.length === 0) cursor.row = HEADER;
  draw();
}

/**
 * @param {Rows} rows
 * @param {string} table
 */
function measure({ columns, rows }, table) {
  const before = widths.table === table ? widths.letters : [];
  widths.table = table;
  widths.letters = columns.map((name, column) =>
    Math.max(before[column] ?? 6, name.length + 3, ...rows.map((row) => lettersIn(row.cells[column]))),
  );
}

/** @param {Cell} cell */
function lettersIn(cell) {
  const text = cellText(cell) + (cell.recon?.label ?? "");
  // Capitals and East Asian letters are wider than the rest.
  const capitals = text.match(/\p{Lu}/gu)?.length ?? 0;
  const wide = text.match(/[\u2e80-\ud7ff]/g)?.length ?? 0;
  return text.length + 0.3 * capitals + wide;
}

function draw() {
  render(byId("size"), shown && sizeText(shown));
  if (!shown) return render(grid);
  const top = shown.first;
  const hadFocus = grid.contains(document.activeElement);
  const cornerWidth = number(shown.total).length * 8 + 38;
  const pixels = widths.letters.map((letters) => Math.min(letters, 34) * 7.6 + 22);
  const corner = h("th", { scope: "col", class: "row", style: `width: ${cornerWidth}px` }, "Row");
  const heads = shown.columns.map((name, column) => headView(name, column, pixels[column]));
  const rows = shown.rows.map((row, index) => rowView(row, top + index));
  render(grid, h("thead", {}, h("tr", { "aria-rowindex": 1 }, corner, heads)), h("tbody", {}, rows));
  grid.setAttribute("aria-rowcount", String(rowCount() + 1));
  grid.style.width = `${pixels.reduce((sum, width) => sum + width, cornerWidth)}px`;
  byId("spacer").style.height = `${Math.min(lastFirst() * ROW_HEIGHT, TALLEST) + scroller.clientHeight}px`;
  if (hadFocus) focusGrid();
}

/** @param {Rows} rows */
function sizeText({ chosen, total, columns }) {
  const isCut = store.status?.is_partial || store.status?.outline.row_limit != null;
  const rows = isCut ? `the first ${counted(total, "row")}` : counted(total, "row");
  const size = chosen === null ? rows.replace(/^the/, "The") : `${number(chosen)} of ${rows}`;
  return `${size}, ${counted(columns.length, "column")}`;
}

/**
 * The attributes that make a cell the cursor when it gets the focus.
 * @param {number} row
 * @param {number} column
 */
function focusable(row, column) {
  const isCursor = row === cursor.row && column === cursor.column;
  const onfocus = () => {
    if (isCursor) return;
    cursor.row = row;
    cursor.column = column;
    draw();
  };
  return { tabindex: isCursor ? 0 : -1, onfocus };
}

/**
 * @param {string} name
 * @param {number} column
 * @param {number} width
 */
function headView(name, column, width) {
  const attributes = { ...focusable(HEADER, column), "aria-haspopup": "dialog", title: name };
  const menu = button(h("bdi", {}, name), () => openMenu(name), attributes);
  return h("th", { scope: "col", style: `width: ${width}px` }, menu);
}

/**
 * @param {Row} row
 * @param {number} place among the chosen rows
 */
function rowView(row, place) {
  const marks = [row.is_starred && "★ ", row.is_flagged && "⚑ "];
  const cells = row.cells.map((cell, column) =>
    h("td", { ...focusable(place, column), class: cell.kind, title: cellText(cell) }, cellView(cell)),
  );
  return h(
    "tr",
    { key: row.number, "aria-rowindex": place + 2, class: row.continues_record && "continues" },
    h("th", { scope: "row", class: "row" }, marks, number(row.number)),
    cells,
  );
}

export function focusGrid() {
  const cell = /** @type {HTMLElement | null} */ (grid.querySelector('[tabindex="0"]'));
  if (!cell?.contains(document.activeElement)) cell?.focus({ preventScroll: true });
}

/** @param {number} row the place of the row that is to be on top */
function scrollTo(row) {
  first = clamp(row, 0, lastFirst());
  scroller.scrollTop = (first / Math.max(1, lastFirst())) * scrollRange();
  scrolled = scroller.scrollTop;
  return load();
}

scroller.addEventListener("scroll", () => {
  if (scroller.scrollTop === scrolled) return;
  scrolled = scroller.scrollTop;
  first = Math.round((scrolled / Math.max(1, scrollRange())) * lastFirst());
  load();
});

/**
 * In a very long table the wheel moves by rows, since a pixel of scrolling would jump over some.
 * @param {WheelEvent} event
 */
function turnByRows(event) {
  const isSideways = Math.abs(event.deltaX) >= Math.abs(event.deltaY);
  if (lastFirst() * ROW_HEIGHT <= TALLEST || event.ctrlKey || isSideways) return;
  event.preventDefault();
  const rows = Math.ceil(Math.abs(event.deltaY) / (event.deltaMode ? 1 : ROW_HEIGHT));
  scrollTo(first + Math.sign(event.deltaY) * rows);
}
scroller.addEventListener("wheel", turnByRows, { passive: false });

/**
 * How many rows and columns a key moves the cursor by.
 * @param {KeyboardEvent} event
 * @returns {{down?: number, right?: number} | undefined}
 */
function moveOf({ key, ctrlKey }) {
  return {
    ArrowUp: { down: -1 },
    ArrowDown: { down: 1 },
    ArrowLeft: { right: -1 },
    ArrowRight: { right: 1 },
    PageUp: { down: -rowsInView() },
    PageDown: { down: rowsInView() },
    Home: ctrlKey ? { down: -Infinity } : { right: -Infinity },
    End: ctrlKey ? { down: Infinity } : { right: Infinity },
  }[key];
}

grid.addEventListener("keydown", async (event) => {
  const move = moveOf(event);
  if (!shown || (!move && event.key !== "Enter")) return;
  event.preventDefault();
  if (!move) return openMenu(shown.columns[cursor.column]);

  cursor.row = clamp(cursor.row + (move.down ?? 0), HEADER, rowCount() - 1);
  cursor.column = clamp(cursor.column + (move.right ?? 0), 0, shown.columns.length - 1);
  if (cursor.row !== HEADER) await scrollTo(clamp(first, cursor.row - rowsInView() + 1, cursor.row));
  else await scrollTo(move.down ? 0 : first);

  // The numbers of the rows cover the left edge.
  const box = scroller.getBoundingClientRect();
  const { left, right } = document.activeElement?.getBoundingClientRect() ?? box;
  scroller.scrollLeft += Math.min(0, left - box.left - 110) + Math.max(0, right - box.right + 20);
});

/** What the rows were last asked for. */
const asked = { table: /** @type {string | null} */ (null), choice: "" };

subscribe(() => {
  const table = tableKey();
  const { facets, by_record } = savedView();
  const choice = JSON.stringify([store.project, facets.filter(hasChoice), by_record]);
  if (table === asked.table && choice === asked.choice) return;
  const isSameChoice = choice === asked.choice;
  asked.table = table;
  asked.choice = choice;
  if (table === null) {
    shown = null;
    draw();
  }
  scrollTo(isSameChoice ? first : 0);
});

new ResizeObserver(() => load()).observe(scroller);
