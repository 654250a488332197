// The list of steps as a document, and each way in which work could be lost in the page.

import assert from "node:assert/strict";
import fs from "node:fs";
import { cells, listening, onBench } from "./harness.js";

const transform = (expression, columnName = "a") => ({ op: "core/text-transform", columnName, expression });
const rename = (oldColumnName, newColumnName) => ({ op: "core/column-rename", oldColumnName, newColumnName });

/** A table of one cell, and a recipe whose steps each put a digit at its end. */
function digits(count) {
  const steps = Array.from({ length: count }, (_, place) => ({
    ...transform(`value + '${place + 1}'`),
    description: `add ${place + 1}`,
  }));
  return { "t.csv": "a\nx\n", "r.json": JSON.stringify(steps) };
}

const shows = (bench, text) => bench.sees("#grid td", new RegExp(`^${text}$`));
const exportButton = (bench) => bench.page.getByRole("dialog").getByRole("button", { name: "Export" });

async function append(bench, text) {
  await bench.pick("a", "Transform");
  await bench.page.keyboard.type(` + '${text}'`);
  await bench.page.keyboard.press("Control+Enter");
  await bench.page.locator("#editor").waitFor({ state: "hidden" });
}

async function downloaded(bench, button) {
  return fs.readFileSync(bench.path(await bench.download(() => button.click())), "utf8");
}

onBench("a double click removes one step, and Undo brings that one back", digits(8), async (bench) => {
  const page = await bench.start("t.csv", "--recipe", "r.json");
  await shows(bench, "x12345678");
  // The second click comes once the next step has moved under the pointer.
  await bench.button("Remove step 4").click();
  await bench.hasSteps(7);
  await page.mouse.down({ clickCount: 2 });
  await page.mouse.up({ clickCount: 2 });
  await bench.sees("#undo-says", "removing the step “add 4”");
  await bench.button("Undo").click();
  await shows(bench, "x12345678");
  await bench.sees("#redo-says", "removing the step “add 4”");
  await bench.button("Remove step 1").dblclick();
  await append(bench, "!");
  await shows(bench, "x2345678!");
});

onBench("steps are moved, turned off, and brought back after they were undone", digits(3), async (bench) => {
  const page = await bench.start("t.csv", "--recipe", "r.json");
  await bench.button("Move step 1 down").click();
  await shows(bench, "x213");
  await page.keyboard.press("Enter");
  await shows(bench, "x231");
  await page.getByLabel("Run step 2").click();
  await shows(bench, "x21");
  assert.equal(await page.getByLabel("Run step 2").isChecked(), false);
  await append(bench, "u");
  await bench.button("Undo").click();
  await append(bench, "v");
  await page.getByRole("button", { name: /^Bring back/ }).click();
  await shows(bench, "x21uv");
});

onBench("looking back loses nothing, and a new step goes in there", digits(3), async (bench) => {
  await bench.start("t.csv", "--recipe", "r.json");
  await bench.button("Look at the start").click();
  await shows(bench, "x");
  await bench.kill();
  await bench.start("t.csv");
  await shows(bench, "x123");
  await bench.button("add 1").click();
  await shows(bench, "x1");
  await append(bench, "n");
  await shows(bench, "x1n");
  await bench.sees("#looking-back", "after step 2 of 4");
  await bench.button("Undo").click();
  await bench.sees("#looking-back", "after step 1 of 3");
  await append(bench, "m");
  await shows(bench, "x1m");
  await bench.button("Back to the latest").click();
  await shows(bench, "x1m23");
});

onBench(
  "an early step can be changed, and those that then wait can be mended, saved and exported",
  {
    "t.csv": "a,z\nx,y\n",
    "r.json": JSON.stringify([rename("a", "b"), transform("value + 1", "b"), transform("value + 2", "z")]),
  },
  async (bench) => {
    const page = await bench.start("t.csv", "--recipe", "r.json");
    await bench.button("Edit step 1").click();
    const options = page.getByLabel("Old column name").locator("option");
    await options.first().waitFor({ state: "attached" });
    assert.deepEqual(await options.allTextContents(), ["a", "z"]);
    await page.getByLabel("New column name").fill("c");
    await bench.button("Change the step").click();
    await bench.sees(".waiting", "2 steps waiting");
    assert.equal(JSON.parse(await downloaded(bench, bench.button("Save recipe"))).length, 3);

    await bench.button("Edit step 3").click();
    await page.getByRole("textbox", { name: "Expression" }).fill("value + 3");
    await bench.button("Change the step").click();
    await bench.sees("#steps", "value + 3");

    await bench.button("Export").click();
    await bench.sees("dialog .trouble", "2 steps have not run");
    await exportButton(bench).click();
    await bench.sees("dialog .alert", "Tick");
    await page.getByLabel("Export the unfinished table").check();
    assert.equal(await downloaded(bench, exportButton(bench)), "c,z\nx,y\n");
    await bench.button("Cancel").click();

    await bench.button("Drop them all").click();
    await bench.hasSteps(1);
    await bench.button("Undo").click();
    await bench.button("Use another column…").click();
    assert.equal(await page.getByLabel("In place of “b”").inputValue(), "");
    await page.getByLabel("In place of “b”").selectOption("c");
    await bench.button("Use this column").click();
    await shows(bench, "y3");
    assert.deepEqual(await cells(page), ["x1", "y3"]);
  },
);

onBench(
  "a column that only an expression names can be mapped",
  { "t.csv": "a,price\nx,5\n", "r.json": JSON.stringify([transform("value + cells.prize.value")]) },
  async (bench) => {
    await bench.start("t.csv", "--recipe", "r.json");
    await bench.button("Export").click();
    await bench.sees("dialog .trouble", "Step 1 has warnings");
    await bench.button("Cancel").click();
    await bench.button("Use another column…").click();
    await bench.button("Use this column").click();
    await shows(bench, "x5");
  },
);

onBench(
  "facets outlast a restart, and a project file carries them",
  { "t.csv": "a\n x\ny\n", "u.csv": "a\nx \nz\n" },
  async (bench) => {
    let page = await bench.start("t.csv", "--trim");
    await bench.pick("a", "Text facet");
    await page.locator(".choice", { hasText: "x" }).click();
    await bench.sees("#size", "1 of 2 rows");
    await bench.kill();
    page = await bench.start("t.csv");
    await bench.sees("#size", "1 of 2 rows");
    const name = await bench.download(() => bench.button("Save project").click());
    await bench.button("Open another").click();
    await bench.choose("Choose a file", bench.path("u.csv"));
    await bench.sees("#size", /^2 rows/);
    await bench.choose("Load project", bench.path(name));
    await bench.sees("#size", "1 of 2 rows");
    assert.deepEqual(await cells(page), ["x"]);
  },
);

onBench(
  "each tab keeps to its own table, and a stale one changes nothing",
  { ...digits(2), "u.csv": "a\nother\n" },
  async (bench) => {
    const stale = await bench.start("t.csv", "--recipe", "r.json");
    await shows(bench, "x12");
    await bench.newPage();
    await bench.page.goto(bench.address);
    await bench.button("Remove step 1").click();
    await shows(bench, "x2");
    await bench.button("Open another").click();
    await bench.choose("Choose a file", bench.path("u.csv"));
    await shows(bench, "other");

    bench.page = stale;
    await bench.button("Remove step 2").click();
    await bench.sees("#alert", "another window");
    await shows(bench, "x2");
    await bench.button("Export").click();
    assert.equal(await downloaded(bench, exportButton(bench)), "a\nx2\n");
  },
);

onBench("a chosen file that has gained a row is offered its steps", { "t.csv": "a\nx\n" }, async (bench) => {
  await bench.start();
  await bench.choose("Choose a file", bench.path("t.csv"));
  await append(bench, "!");
  await bench.button("Open another").click();
  fs.appendFileSync(bench.path("t.csv"), "y\n");
  await bench.choose("Choose a file", bench.path("t.csv"));
  await bench.button("Use those steps").click();
  await shows(bench, "y!");
});

onBench(
  "a file that cannot be read is not kept, and can be read in another way",
  { "t.csv": 'a,b\n"1,2\n3,4\n' },
  async (bench) => {
    const page = await bench.start();
    await bench.choose("Choose a file", bench.path("t.csv"));
    await bench.sees("h2", "could not be opened");
    assert.equal(bench.shell("find state -type f"), "");
    await page.getByLabel("Quotes are text").check();
    await bench.button("Read again").click();
    await shows(bench, '"1');
  },
);

onBench(
  "Export says that a limit cuts the table, or that the file has changed",
  { "t.csv": "a\nx\ny\n" },
  async (bench) => {
    const page = await bench.start("t.csv", "--limit", "1");
    await bench.sees("#size", "The first 1 row");
    fs.writeFileSync(bench.path("t.csv"), "a\nnew\ny\n");
    await bench.button("Export").click();
    await bench.sees("dialog .trouble", "The row limit");
    assert.doesNotMatch(await page.getByRole("dialog").textContent(), /All the rows/);
    await bench.button("Read it again").click();
    await shows(bench, "new");
    await page.getByLabel("Export the unfinished table").check();
    assert.equal(await downloaded(bench, exportButton(bench)), "a\nnew\n");
  },
);

onBench(
  "only the failed requests are sent again, and the command repeats the consent",
  { "t.csv": "a\nx\ny\n" },
  async (bench) => {
    const asked = [];
    let isMended = false;
    const host = await listening((request, response) => {
      asked.push(request.url);
      response.statusCode = request.url === "/y" && !isMended ? 404 : 200;
      response.end(`page${request.url}`);
    });
    const step = {
      op: "core/column-addition-by-fetching-urls",
      baseColumnName: "a",
      urlExpression: `'http://${host}/' + value`,
      newColumnName: "page",
      delay: 0,
    };
    fs.writeFileSync(bench.path("r.json"), JSON.stringify([step]));
    const page = await bench.start(
      "t.csv",
      "--recipe",
      "r.json",
      "--request-header",
      `${host}=X-Key: hidden`,
    );
    await bench.button("Allow…").click();
    await bench.button("Allow").click();
    await shows(bench, "page/x");
    isMended = true;
    await bench.button("Retry the failed requests").click();
    await shows(bench, "page/y");
    assert.deepEqual(asked.sort(), ["/x", "/y", "/y"]);

    await bench.button("Export").click();
    await page.waitForFunction(() => document.querySelector("dialog textarea")?.value);
    const command = await page.getByLabel("Command").inputValue();
    assert.ok(command.includes(`--allow-host=${host}`) && command.includes("X-Key: SECRET"), command);
  },
);

onBench(
  "a row keeps its element and its focus while the grid scrolls",
  { "t.csv": `a\n${Array.from({ length: 200 }, (_, row) => `r${row + 1}\n`).join("")}` },
  async (bench) => {
    const page = await bench.start("t.csv");
    const cell = await page.locator("#grid td", { hasText: /^r10$/ }).elementHandle();
    await cell.click();
    await page.mouse.wheel(0, 5 * 28);
    await page.locator("#grid td", { hasText: /^r1$/ }).waitFor({ state: "detached" });
    assert.deepEqual(await cell.evaluate((cell) => [cell === document.activeElement, cell.textContent]), [
      true,
      "r10",
    ]);
  },
);
