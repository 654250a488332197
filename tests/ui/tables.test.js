// Generated HTML tables: grel must put each cell where Chromium draws it, with the text that Chromium shows.

import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { Bench, launch } from "./support.js";

const TABLES = Number(process.env.TABLES ?? 400);
// Each column and each row is this many pixels, so a cell's corner tells its place.
const SIZE = 100;
const COLUMNS = 24;
const STYLE = `<style>
  table { border-spacing: 0; table-layout: fixed; width: ${SIZE * COLUMNS}px; font-size: 6px }
  tr { height: ${SIZE}px }
  td, th { padding: 0 }
  .gone { display: none }
</style>`;

const SPANS = ["2", "2", "3", "1", "0", "-1", "", "x", "2px", " +2", "2.9", "03"];
const HIDING = [" hidden", ' style="display: none"', ' class="wide gone"'];

/** The same numbers on every run, from Park and Miller's generator. */
function randomBelow(seed) {
  let state = seed * 7919;
  return (limit) => {
    state = (state * 48271) % 2147483647;
    return state % limit;
  };
}

function generatedTable(seed) {
  const below = randomBelow(seed);
  const pick = (choices) => choices[below(choices.length)];
  const oneIn = (count, text) => (below(count) === 0 ? text : "");
  const several = (count, make) => Array.from({ length: count }, make).join("");
  const element = (name, attributes, content) =>
    `<${name}${attributes}${oneIn(12, pick(HIDING))}>${content}${oneIn(2, `</${name}>`)}`;
  let words = 0;
  const word = () => `w${words++}`;
  const extra = () =>
    pick([
      `<span${pick(HIDING)}>${word()}</span>`,
      `<span style="visibility: hidden">${word()}</span>`,
      `<b>${word()}</b>`,
      `<br>${word()}`,
      `<div>${word()}</div><i>${word()}</i>`,
      ` &amp;\n ${word()}`,
      `<table style="width: 9px"><tr style="height: 1px"><td>${word()}</table>`,
    ]);
  const cell = () => {
    const spans = oneIn(4, ` colspan="${pick(SPANS)}"`) + oneIn(4, ` rowspan="${pick([...SPANS, "70000"])}"`);
    return element(pick(["td", "td", "th"]), spans, word() + oneIn(3, extra()));
  };
  const rows = () => several(below(5), () => element("tr", "", several(below(5), cell)));
  const group = () => (below(5) === 0 ? rows() : element(pick(["thead", "tbody", "tfoot"]), "", rows()));
  const columns = `<colgroup>${`<col width=${SIZE}>`.repeat(COLUMNS)}</colgroup>`;
  return `<!DOCTYPE html>${STYLE}<table>${columns}${several(1 + below(4), group)}</table>`;
}

/** Runs in the browser, and gives the rows of each page. A row in which no cell begins is no row of data. */
function drawnTables(body, { pages, size }) {
  return pages.map((html) => {
    body.innerHTML = html;
    const rows = new Map();
    for (const cell of [...body.querySelector("table").rows].flatMap((row) => [...row.cells])) {
      if (!cell.checkVisibility()) continue;
      if (!rows.has(cell.offsetTop)) rows.set(cell.offsetTop, {});
      const column = `Column ${cell.offsetLeft / size + 1}`;
      rows.get(cell.offsetTop)[column] = cell.innerText.trim().replaceAll(/\s+/g, " ");
    }
    return [...rows].sort(([one], [other]) => one - other).map(([, row]) => row);
  });
}

test("cells stand where Chromium draws them", async () => {
  const browser = await launch();
  const bench = new Bench(browser);
  try {
    await bench.newPage();
    const pages = Array.from({ length: TABLES }, (_, number) => generatedTable(number + 1));
    pages.forEach((html, number) => fs.writeFileSync(bench.path(`${number}.html`), html));
    bench.shell("grel convert *.html --sheet 1 --no-header --to jsonl --quiet -o read/");
    await bench.page.setContent("<!DOCTYPE html><body>");
    const tables = await bench.page.locator("body").evaluate(drawnTables, { pages, size: SIZE });
    let cells = 0;
    for (const [number, html] of pages.entries()) {
      const drawn = tables[number];
      const lines = fs.readFileSync(bench.path(`read/${number}.jsonl`), "utf8").split("\n");
      const read = lines.filter(Boolean).map((line) => JSON.parse(line, (_, value) => value ?? undefined));
      assert.deepEqual(read, drawn, html);
      cells += drawn.flatMap(Object.keys).length;
    }
    assert.ok(cells > TABLES, `only ${cells} cells were compared`);
  } finally {
    await bench.stop();
    await browser.close();
  }
});
