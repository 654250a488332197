// Starting `grel ui` in a scratch folder, and a browser on it. GREL names the binary, and CHROMIUM may name the browser.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import readline from "node:readline";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

export const BOOKS = fileURLToPath(new URL("../../docs/samples/books.csv", import.meta.url));

export function launch() {
  const onPath = process.env.PATH.split(path.delimiter).map((folder) => path.join(folder, "chromium"));
  return chromium.launch({ executablePath: process.env.CHROMIUM ?? onPath.find(fs.existsSync) });
}

export class Bench {
  constructor(browser, files = {}) {
    this.browser = browser;
    this.folder = fs.mkdtempSync(path.join(os.tmpdir(), "grel-ui-"));
    this.errors = [];
    Object.entries(files).forEach(([name, text]) => fs.writeFileSync(this.path(name), text));
  }

  path(name) {
    return path.join(this.folder, name);
  }

  /** Runs a line of sh in which `grel` is the binary. */
  shell(line) {
    const env = { ...process.env, PATH: path.dirname(process.env.GREL) + path.delimiter + process.env.PATH };
    return execFileSync("sh", ["-c", line], { cwd: this.folder, env, encoding: "utf8", stdio: "pipe" });
  }

  async newPage() {
    this.context ??= await this.browser.newContext({ viewport: { width: 1366, height: 768 } });
    this.page = await this.context.newPage();
    this.page.setDefaultTimeout(Number(process.env.PATIENCE ?? 30_000));
    this.page.on("pageerror", (error) => this.errors.push(error));
    this.page.on(
      "request",
      (request) => /^(blob:)?http:\/\/127\.0\.0\.1:/.test(request.url()) || this.errors.push(request.url()),
    );
  }

  async serve(...args) {
    const env = { ...process.env, XDG_STATE_HOME: this.path("state"), no_proxy: "127.0.0.1" };
    this.child = spawn(process.env.GREL, ["ui", "--no-open", ...args], {
      cwd: this.folder,
      env,
      stdio: ["ignore", "pipe", "ignore"],
    });
    const failed = once(this.child, "exit").then(() => []);
    [this.address] = await Promise.race([once(readline.createInterface(this.child.stdout), "line"), failed]);
    if (!this.address) throw new Error("grel ui ended before it gave an address");
  }

  async start(...args) {
    await this.newPage();
    await this.serve(...args);
    await this.page.goto(this.address);
    return this.page;
  }

  async kill() {
    if (this.child?.kill("SIGKILL")) await once(this.child, "exit");
  }

  async stop() {
    await this.context?.close();
    await this.kill();
    fs.rmSync(this.folder, { recursive: true });
  }

  button(name) {
    return this.page.getByRole("button", { name, exact: true });
  }

  /** Picks from a column's menu. */
  async pick(column, action) {
    await this.page.locator("#grid thead").getByTitle(column, { exact: true }).click();
    await this.page.locator(".entries span").getByText(action, { exact: true }).click();
  }

  /** Waits until some part of the page says this. */
  sees(selector, text) {
    return this.page.locator(selector).filter({ hasText: text }).first().waitFor();
  }

  hasSteps(count) {
    return this.page.waitForFunction(
      (count) => document.querySelectorAll("#steps li.step").length === count,
      count,
    );
  }

  async download(click) {
    const [download] = await Promise.all([this.page.waitForEvent("download"), click()]);
    await download.saveAs(this.path(download.suggestedFilename()));
    return download.suggestedFilename();
  }

  async choose(button, file) {
    const [chooser] = await Promise.all([this.page.waitForEvent("filechooser"), this.button(button).click()]);
    await chooser.setFiles(file);
  }
}
