// Declaring a test of the page. All the tests of a file share one browser.

import assert from "node:assert/strict";
import { once } from "node:events";
import http from "node:http";
import { after, test } from "node:test";
import { Bench, launch } from "./support.js";

const browser = await launch();
after(() => browser.close());

export function onBench(name, files, run) {
  test(name, async () => {
    const bench = new Bench(browser, files);
    try {
      await run(bench);
      assert.deepEqual(bench.errors, []);
    } finally {
      await bench.stop();
    }
  });
}

/** A server of the test's own, on loopback. */
export async function listening(answer) {
  const server = http.createServer(answer).listen(0, "127.0.0.1");
  await once(server, "listening");
  after(() => (server.closeAllConnections(), server.close()));
  return `127.0.0.1:${server.address().port}`;
}

export const cells = (page) => page.locator("#grid td").allTextContents();
