import assert from "node:assert/strict";
import { once } from "node:events";
import fs from "node:fs";
import http from "node:http";
import axe from "axe-core";
import { cells, listening, onBench } from "./harness.js";
import { BOOKS } from "./support.js";
import { tour } from "./tour.js";

onBench("a messy table is cleaned, and its recipe gives the same bytes", {}, async (bench) => {
  await tour(bench, async (state) => {
    for (const colorScheme of ["dark", "light"]) {
      await bench.page.emulateMedia({ colorScheme });
      await bench.page.locator(".counts.stale").first().waitFor({ state: "detached" });
      await bench.page.evaluate(axe.source);
      const { violations } = await bench.page.evaluate(() => window.axe.run({ resultTypes: ["violations"] }));
      const serious = violations.filter(({ impact }) => ["serious", "critical"].includes(impact));
      assert.deepEqual(
        serious.map(
          ({ id, nodes }) => `${state}, ${colorScheme}: ${id} ${nodes[0].html} ${nodes[0].failureSummary}`,
        ),
        [],
      );
    }
  });
  const command = await bench.page.getByLabel("Command").inputValue();
  const name = await bench.download(() =>
    bench.page.getByRole("dialog").getByRole("button", { name: "Export" }).click(),
  );
  const exported = fs.readFileSync(bench.path(name), "utf8");
  await bench.button("Cancel").click();
  await bench.download(() => bench.button("Save project").click());
  fs.rmSync(bench.path(name));
  fs.copyFileSync(BOOKS, bench.path("books.csv"));
  bench.shell(command);
  assert.equal(fs.readFileSync(bench.path(name), "utf8"), exported);
  assert.equal(bench.shell(`grel facet ${name} -c author | grep -c '^"'`), "8\n");
  assert.ok(
    !exported.includes("english") && !exported.includes("|") && /,English,19\d\d,\d+,/.test(exported),
  );
  assert.match(exported, /,English,181\d,\d+\.\d\d,/);
});

const MARKUP = "<img src=x onerror=alert(1)><script>alert(2)</script>";

onBench(
  "markup in a cell, a column's name or a file's name stays text",
  { "<b>t.csv": `${MARKUP}\n${MARKUP}\n${MARKUP}.\n` },
  async (bench) => {
    const page = await bench.start("<b>t.csv");
    await bench.sees("h1", "<b>t.csv");
    await bench.pick(MARKUP, "Text facet");
    await bench.sees(".choice", MARKUP);
    await bench.pick(MARKUP, "Transform");
    await page.keyboard.type(".toNumber()");
    await bench.sees(".changes .error", MARKUP.slice(0, 20));
    await bench.button("Apply").click();
    await bench.sees("#steps", MARKUP.slice(0, 20));
    await bench.pick(MARKUP, "Cluster");
    await bench.sees(".member", MARKUP);
    assert.deepEqual(await cells(page), [MARKUP, `${MARKUP}.`]);
    assert.equal(await page.locator("main img, dialog img, body script, b").count(), 0);
  },
);

onBench(
  "only its own page, with the token, is answered",
  { "t.csv": "a\n1\n", "secret.csv": "secret\n" },
  async (bench) => {
    const page = await bench.start("t.csv");
    await bench.sees("#size", "1 row");
    const { host, port, pathname } = new URL(bench.address);
    const send = async (method, path, headers = {}, body = { type: "start" }) => {
      const request = http
        .request({ host: "127.0.0.1", port, method, path, headers, agent: false })
        .end(method === "POST" ? JSON.stringify(body) : "");
      const [response] = await once(request, "response");
      response.resume();
      return response;
    };
    const status = async (...request) => (await send(...request)).statusCode;
    assert.match(
      (await send("GET", pathname)).headers["content-security-policy"],
      /default-src 'none'; script-src 'self';/,
    );
    assert.equal(await status("POST", `${pathname}request`, { Origin: `http://${host}` }), 200);
    for (const forwarded of ["localhost:8080", "127.0.0.1:8080", "[::1]:8080", "localhost"]) {
      const headers = { Host: forwarded, Origin: `http://${forwarded}` };
      assert.equal(await status("POST", `${pathname}request`, headers), 200, forwarded);
    }
    for (const path of [
      "/",
      "/main.js",
      "/request",
      "//request",
      `/${"0".repeat(32)}/request`,
      `${pathname.slice(0, -2)}/request`,
    ]) {
      assert.deepEqual([await status("GET", path), await status("POST", path)], [403, 403], path);
    }
    for (const headers of [
      { Host: `site.test:${port}` },
      { Host: `localhost.site.test:${port}` },
      { Host: "localhost:8080", Origin: "http://localhost:9090" },
      { Origin: "http://site.test" },
      { Origin: "null" },
      { Origin: "http://127.0.0.1:1" },
    ]) {
      assert.equal(await status("POST", `${pathname}request`, headers), 403, JSON.stringify(headers));
    }
    assert.equal(await status("GET", `${pathname}../secret.csv`), 404);
    const post = async (request) =>
      (await fetch(`${bench.address}request`, { method: "POST", body: JSON.stringify(request) })).json();
    const refusal = async (request) => (await post(request)).diagnostics[0].message;
    assert.match(await refusal({ type: "open", project: "../../../secret" }), /no such project/);
    const target = { project: (await post({ type: "start" })).value.named, revision: 0 };
    const command = { type: "set_reading", reading: { table: "s=secret.csv" } };
    assert.match(await refusal({ type: "command", ...target, command }), /no read option/);
    const query = { type: "preview", column: "a", expression: "value.cross('s', 'secret')", is_quick: true };
    assert.match(await refusal({ type: "query", ...target, lane: "", query }), /table.*"s"/);

    // Even a page that has learned the address can change nothing.
    const other = await bench.context.newPage();
    await other.goto(`http://${await listening((_, response) => response.end("another site"))}/`);
    await other.evaluate(
      ([address, body]) => fetch(address, { method: "POST", mode: "no-cors", body }).catch(() => {}),
      [`${bench.address}request`, JSON.stringify({ type: "forget", project: target.project })],
    );
    await page.reload();
    await bench.sees("#size", "1 row");
  },
);

onBench(
  "steps outlive the process, and can be edited and removed",
  { "t.csv": "a;b\n x ;1\n" },
  async (bench) => {
    let page = await bench.start("t.csv");
    for (const [count, ending] of [
      [1, ".trim()"],
      [2, " + '!'"],
    ]) {
      await bench.pick("a", "Transform");
      await page.keyboard.type(ending);
      await page.keyboard.press("Control+Enter");
      await bench.hasSteps(count);
    }
    await bench.kill();
    await bench.button("Undo").click();
    await bench.sees("#alert", "grel ui has stopped");
    page = await bench.start("t.csv");
    await bench.sees("#grid td", "x!");
    await bench.button("Edit step 1").click();
    await page.getByRole("textbox", { name: "Expression" }).fill("value.trim().toUppercase()");
    await bench.button("Change the step").click();
    await bench.sees("#grid td", "X!");
    await bench.button("Remove step 1").click();
    await bench.sees("#grid td", "·x !");
    await bench.kill();
    await bench.start();
    await bench.page.getByRole("button", { name: /t\.csv\s*1 step/ }).click();
    await bench.sees("#grid td", "·x !");
    assert.equal(fs.readFileSync(bench.path("t.csv"), "utf8"), "a;b\n x ;1\n");
  },
);

onBench(
  "steps that were saved in version 1 open, and another reading loses none",
  { "t.csv": "name,n\n ada ,007\n" },
  async (bench) => {
    fs.mkdirSync(bench.path("state/grel/workbench"), { recursive: true });
    fs.copyFileSync(
      new URL("../data/workbench-1.json", import.meta.url),
      bench.path("state/grel/workbench/0123456789abcdef.json"),
    );
    const page = await bench.start();
    await page.getByRole("button", { name: /t\.csv\s*1 step/ }).click();
    await bench.sees("#grid td", "ADA");
    assert.deepEqual(await cells(page), ["ADA", "007"]);
    for (const [delimiter, selector, text] of [
      [";", ".waiting", "1 step waiting"],
      ["", "#grid td", "ADA"],
    ]) {
      await page.getByRole("button", { name: /^Read as/ }).click();
      await page.getByLabel("Delimiter", { exact: true }).fill(delimiter);
      await page.keyboard.press("Enter");
      await bench.sees(selector, text);
    }
  },
);

const MANY = `n,word\n${Array.from({ length: 300_000 }, (_, row) => `${row + 1},w${row % 7}\n`).join("")}`;

onBench("the keyboard alone reaches the last row, a facet and a step", { "t.csv": MANY }, async (bench) => {
  const page = await bench.start("t.csv");
  const tabTo = async (selector) => {
    for (
      let presses = 0;
      !(await page.evaluate((selector) => document.activeElement.matches(selector), selector));
      presses++
    ) {
      assert.ok(presses < 60, `${selector} cannot be reached`);
      await page.keyboard.press("Tab");
    }
  };
  await bench.sees("#grid td", "w0");
  await tabTo("#grid *");
  await page.keyboard.press("Control+End");
  await bench.sees("td:focus", "300000");
  await page.keyboard.press("ArrowRight");
  await bench.sees("td:focus", "w0");
  await page.keyboard.type("\ntext facet\n");
  await bench.sees(".choice", "w6");
  await tabTo(".choice");
  await page.keyboard.press("Space");
  await bench.sees("#size", "42,858 of 300,000 rows");
  await tabTo("#grid *");
  await page.keyboard.type("\nrow removal\n");
  await bench.sees("dialog h2", "Row removal");
  await tabTo("dialog .primary");
  await page.keyboard.press("Enter");
  await bench.sees("#size", "0 of 257,142 rows");
  await page.keyboard.press("Control+z");
  await bench.sees("#size", "42,858 of 300,000 rows");
});

onBench("a late answer does not replace a newer one", { "t.csv": "a\nx\n" }, async (bench) => {
  const page = await bench.start("t.csv");
  await bench.pick("a", "Transform");
  const held = [];
  await page.route("**/request", async (route) => {
    const response = await route.fetch();
    if (/"preview".*old/.test(route.request().postData())) held.push(() => route.fulfill({ response }));
    else await route.fulfill({ response });
  });
  await page.getByRole("textbox", { name: "Expression" }).fill("value + 'old'");
  while (held.length === 0) await page.waitForTimeout(20);
  await page.getByRole("textbox", { name: "Expression" }).fill("value + 'new'");
  await bench.sees(".changes", "xnew");
  await Promise.all([page.waitForEvent("requestfinished"), held[0]()]);
  await page.waitForTimeout(200);
  assert.match(await page.locator(".changes").textContent(), /xnew/);
});

onBench(
  "a step asks before it reaches a host, shows progress, and can be cancelled",
  { "t.csv": "a\nx\n" },
  async (bench) => {
    let [requests, answers] = [0, false];
    const host = await listening((_, response) => (requests++, answers && response.end("a page")));
    const page = await bench.start("t.csv");
    await bench.pick("a", "Column addition by fetching urls");
    await page.getByLabel("Url expression").fill(`'http://${host}/' + value`);
    await page.getByLabel("New column name").fill("page");
    await bench.button("Apply").click();
    assert.equal(await page.getByLabel("Host to allow").inputValue(), host);
    assert.equal(requests, 0);
    await bench.button("Allow").click();
    await page.locator(".toast").getByRole("button", { name: "Cancel" }).click();
    await page.locator(".toast").waitFor({ state: "detached" });
    await bench.hasSteps(0);
    answers = true;
    await bench.button("Apply").click();
    await bench.sees("#grid td", "a page");
  },
);

onBench("a reconciled cell shows its match", {}, async (bench) => {
  await bench.start(new URL("../data/formats/donors.openrefine.tar.gz", import.meta.url).pathname);
  await bench.sees(".recon.matched", "Ada Lovelace (Q7259)");
  await bench.sees("th.row", "★");
  await bench.page.locator("td.error").waitFor();
});

onBench("a dropped file opens", {}, async (bench) => {
  const page = await bench.start();
  await bench.sees("h2", "Drop a table");
  const dataTransfer = await page.evaluateHandle(() => {
    const transfer = new window.DataTransfer();
    transfer.items.add(new File(["a;b\nx;y\n"], "t.csv"));
    return transfer;
  });
  await page.dispatchEvent("#start", "drop", { dataTransfer });
  await bench.sees("#size", "1 row, 2 columns");
  assert.deepEqual(await cells(page), ["x", "y"]);
});

onBench("a flag with several values is kept whole", { "t.txt": "idkey\nabcde\n" }, async (bench) => {
  const page = await bench.start("t.txt", "--widths", "2,3");
  await bench.sees("#size", "1 row, 2 columns");
  assert.deepEqual(await cells(page), ["ab", "cde"]);
});
