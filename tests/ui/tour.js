// Cleans the sample table from opening to export, and calls `pause` with the name of each state on the way.

import fs from "node:fs";
import { BOOKS } from "./support.js";

export async function tour(bench, pause) {
  const page = await bench.start();
  await bench.sees("h2", "Drop a table");
  await pause("start");

  fs.writeFileSync(bench.path("broken.csv"), 'a,b\n"1,2\n3,4\n');
  await bench.choose("Choose a file", bench.path("broken.csv"));
  await bench.sees("h2", "could not be opened");
  await pause("failure");

  await bench.choose("Choose a file", BOOKS);
  await bench.sees("#size", "120 rows, 7 columns");
  await pause("opened");

  await page.getByRole("button", { name: /^Read as CSV/i }).click();
  await pause("reading");
  await bench.button("Cancel").click();

  await bench.pick("language", "Text facet");
  await page.getByRole("button", { name: "Edit english", exact: true }).click();
  await page.getByRole("dialog").getByRole("textbox").fill("English");
  await pause("edit-value");
  await page.keyboard.press("Enter");
  await bench.hasSteps(1);

  await page.locator("#grid thead").getByTitle("author").click();
  await pause("menu");
  await page.keyboard.type("cluster\n");
  await bench.sees("dialog [role=status]", "7 clusters");
  await bench.button("Tick all").click();
  await pause("clusters");
  await bench.button("Merge").click();
  await bench.hasSteps(2);

  await bench.pick("year", "Number facet");
  await page.getByLabel("From", { exact: true }).fill("8");
  await page.locator(".choice", { hasText: "English" }).click();
  await page.locator("article.chosen").nth(1).waitFor();
  await bench.sees("#size", " of 120 rows");

  await bench.pick("price", "Transform");
  await page.keyboard.type(".toNu");
  await page.getByRole("option").filter({ hasText: "toNumber" }).waitFor();
  await pause("completion");
  await page.getByRole("textbox", { name: "Expression" }).fill("rund(value.toNumber() * 1.1)");
  await bench.button("Fix").waitFor();
  await pause("mistake");
  await bench.button("Fix").click();
  await page.keyboard.press("ArrowLeft");
  await bench.sees("#counts", "fail, of");
  await bench.sees("#signature", "round(");
  await pause("editor");
  await page.keyboard.press("Control+Enter");
  await bench.hasSteps(3);

  await bench.pick("subjects", "Multivalued cell split");
  await bench.button("Apply").click();
  await bench.sees("dialog .alert", "Fill in “Separator”");
  await page.getByRole("textbox", { name: "Separator" }).fill("|");
  await pause("form");
  await bench.button("Apply").click();
  await bench.hasSteps(4);
  await bench.button("Remove the facet on year").click();
  await bench.button("Reset the facet on language").click();

  await bench.pick("title", "Column rename");
  await page.getByLabel("New column name").fill("name");
  await page.keyboard.press("Enter");
  await bench.hasSteps(5);
  await bench.button("Undo").click();
  await bench.hasSteps(4);
  await bench.sees("#grid thead", "title");
  await pause("records");

  await page.locator(".step .what").nth(1).click();
  await bench.sees("#looking-back", "after step 2 of 4");
  await pause("looking-back");
  await bench.button("Back to the latest").click();

  const script = { op: "core/text-transform", columnName: "title", expression: "jython:return value" };
  fs.writeFileSync(bench.path("script.json"), JSON.stringify([script]));
  await bench.choose("Load recipe", bench.path("script.json"));
  await bench.button("Allow…").scrollIntoViewIfNeeded();
  await pause("waiting");
  await bench.button("Allow…").click();
  await pause("consent");
  await bench.button("Cancel").click();
  await bench.button("Skip it").click();
  await page.locator(".waiting").waitFor({ state: "detached" });

  await bench.button("Export").click();
  await page.waitForFunction(() => document.querySelector("dialog textarea")?.value);
  await pause("export");
}
