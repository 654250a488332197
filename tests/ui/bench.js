// bench.js TABLE...: how long the page takes to answer, in a real browser. `cargo xtask bench workbench` runs it.

import fs from "node:fs";
import { Bench, launch } from "./support.js";

const median = (times) => times.sort((one, other) => one - other)[times.length >> 1];

/** Milliseconds from the page's next event of a kind until some part of it matches a pattern. */
async function timed(page, kind, selector, pattern, act) {
  await page.evaluate(
    ([kind, selector, pattern]) => {
      window.took = new Promise((resolve) => {
        const begin = ({ timeStamp }) => {
          const observer = new MutationObserver(() => {
            if (!new RegExp(pattern).test(document.querySelector(selector)?.textContent ?? "")) return;
            observer.disconnect();
            resolve(performance.now() - timeStamp);
          });
          observer.observe(document.body, { childList: true, characterData: true, subtree: true });
        };
        addEventListener(kind, begin, { once: true, capture: true });
      });
    },
    [kind, selector, pattern],
  );
  await act();
  return page.evaluate(() => window.took);
}

async function measure(bench, table) {
  await bench.newPage();
  // As for a user, the browser is open and idle before the command starts.
  await bench.page.waitForTimeout(2000);
  const [page, times, began] = [bench.page, {}, Date.now()];
  page.setDefaultTimeout(300_000);
  await bench.serve(table);
  await page.goto(bench.address, { waitUntil: "commit" });
  const until = async (check) =>
    (await (await page.waitForFunction(check, null, { polling: 5 })).jsonValue()) - began;
  times["the first rows, from the command"] = await until(
    () => document.querySelector("#grid td") && Date.now(),
  );
  times["all the rows"] = await until(
    () => /^\d/.test(document.querySelector("#size").textContent) && Date.now(),
  );

  await bench.pick("name", "Transform");
  const [editor, keys] = [page.getByRole("textbox", { name: "Expression" }), []];
  await editor.fill("value.trim().toTitlecase() + ''");
  await page.keyboard.press("ArrowLeft");
  for (const word of ["1", "12", "123", "1234", "12345", "123456", "1234567"]) {
    await page.waitForTimeout(200);
    keys.push(await timed(page, "keydown", ".changes", word, () => page.keyboard.press(word.at(-1))));
  }
  times["a preview, from a key"] = median(keys);
  await editor.fill("value.trim()");
  await bench.sees("#counts", /of [\d,]+ rows/);
  times["a step"] = await timed(page, "click", "#steps", "transform", () => bench.button("Apply").click());

  for (const [column, kind, shown] of [
    ["city", "Text facet", "values"],
    ["price", "Number facet", "numbers"],
  ]) {
    await page.locator("#grid thead").getByTitle(column).click();
    const click = () => page.locator(".entries span").getByText(kind, { exact: true }).click();
    times[`a facet of ${column}`] = await timed(page, "click", "article:last-child", shown, click);
  }
  times["choosing rows in a facet"] = await timed(page, "click", "#size", " of ", () =>
    page.locator(".choice").first().click(),
  );
  await bench.pick("date", "Row reorder");
  times["a sort"] = await timed(page, "click", "#steps", "reorder", () => bench.button("Apply").click());
  const peak = fs.readFileSync(`/proc/${bench.child.pid}/status`, "utf8").match(/VmHWM:\s*(\d+)/)[1];
  return {
    ...Object.fromEntries(Object.entries(times).map(([name, time]) => [name, `${Math.round(time)} ms`])),
    "peak memory": `${Math.round(peak / 1000)} MB`,
  };
}

const [browser, columns] = [await launch(), []];
for (const table of process.argv.slice(2)) {
  const bench = new Bench(browser);
  columns.push(await measure(bench, table).finally(() => bench.stop()));
}
await browser.close();
console.log(
  `\nThe workbench, on each table\n\n${"| ".repeat(columns.length + 1)}|\n${"| --- ".repeat(columns.length + 1)}|`,
);
Object.keys(columns[0]).forEach((name) =>
  console.log(`| ${name} | ${columns.map((column) => column[name]).join(" | ")} |`),
);
