// The page must not compile against a server whose answers have changed.

import assert from "node:assert/strict";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { spawnSync } from "node:child_process";
import { test } from "node:test";
import { fileURLToPath } from "node:url";

const REPOSITORY = fileURLToPath(new URL("../..", import.meta.url));
const PAGE = "crates/grel-workbench/page";

test("renaming a field of an answer fails tsc", () => {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "grel-types-"));
  try {
    for (const name of [PAGE, "tsconfig.json"]) {
      fs.cpSync(path.join(REPOSITORY, name), path.join(folder, name), { recursive: true });
    }
    const types = path.join(folder, PAGE, "types.d.ts");
    const renamed = ["is_starred", "steps_waiting", "is_whole", "is_in_force", "is_doubtful", "is_faulty"];
    const text = fs.readFileSync(types, "utf8");
    fs.writeFileSync(types, text.replaceAll(new RegExp(`\\b(${renamed.join("|")}):`, "g"), "renamed_$1:"));
    const tsc = path.join(REPOSITORY, "node_modules/typescript/bin/tsc");
    const { stdout } = spawnSync(process.execPath, [tsc, "--project", folder], { encoding: "utf8" });
    for (const field of renamed) assert.match(stdout, new RegExp(`Property '${field}' does not exist`));
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
});
