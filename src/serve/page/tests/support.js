// Starts the program and a browser, and reads what each shows.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

/** @typedef {import("playwright-core").Page} Page */

/** The program under test: `CONVERTIBLE`, or the checkout's debug build. */
const PROGRAM = resolve(
  process.env.CONVERTIBLE ?? fileURLToPath(new URL("../../../../target/debug/convertible", import.meta.url)),
);

/** An empty folder outside the checkout, in which the program runs. */
export const FOLDER = mkdtempSync(join(tmpdir(), "convertible-"));
process.on("exit", () => rmSync(FOLDER, { recursive: true }));

/** @param {string[]} words */
export const run = (...words) => execFileSync(PROGRAM, words, { cwd: FOLDER, encoding: "utf8", stdio: "pipe" });

/**
 * The rows that a command prints, each as its cells with one space between them.
 * @param {string[]} words
 */
export const printed = (...words) =>
  run(...words)
    .split("\n")
    .map((line) => line.trim().replace(/ +/g, " "))
    .filter(Boolean);

/**
 * The rows of the tables in a part of the page, as `printed` gives them.
 * @param {Page} page
 * @param {string} part
 */
export const rows = (page, part) =>
  page.locator(`${part} tr`).evaluateAll((all) =>
    all.map((row) =>
      [...row.children]
        .map((cell) => cell.textContent)
        .join(" ")
        .trim(),
    ),
  );

/** @param {Record<string, string>} [environment] */
export async function serve(environment) {
  const server = spawn(PROGRAM, ["serve", "--no-open"], {
    cwd: FOLDER,
    env: { ...process.env, ...environment },
    stdio: ["ignore", "pipe", "inherit"],
  });
  process.on("exit", () => server.kill());
  const [said] = await Promise.race([once(server.stdout, "data"), once(server, "exit")]);
  return { address: new URL(/http\S+/.exec(`${said}`)?.[0] ?? ""), server };
}

/** `CHROMIUM`, or the one on the path. It draws the surface without a graphics card. */
export function launch() {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const found = folders.flatMap((folder) =>
    ["chromium", "chromium-browser", "google-chrome"].map((name) => join(folder, name)),
  );
  const args = ["--disable-gpu", "--enable-unsafe-swiftshader", "--disable-quic"];
  return chromium.launch({ executablePath: process.env.CHROMIUM ?? found.find(existsSync), args });
}

/**
 * Waits until some parts of the page are up to date.
 * @param {Page} page
 * @param {string[]} parts
 */
export async function settled(page, ...parts) {
  for (const part of parts) await page.waitForSelector(`${part}[data-state=done]`, { state: "attached" });
}

/**
 * @param {Page} page
 * @param {string} name
 */
export const tab = (page, name) => page.locator(`.tabs label:has([value="${name}"])`).click();

/**
 * Opens a built-in deal, and waits for its price.
 * @param {Page} page
 * @param {string} name
 */
export async function example(page, name) {
  await page.selectOption("#examples", name);
  await settled(page, "#files", "#deal");
}

/**
 * The box in which a key is typed.
 * @param {Page} page
 * @param {string} key
 */
export const box = (page, key) => page.locator(`main:not([hidden]) [data-key="${key}"] > input:not([type=range])`);

/**
 * @param {Page} page
 * @param {string} key
 */
export const slider = (page, key) => page.locator(`main:not([hidden]) [data-key="${key}"] > input[type=range]`);

/**
 * Drops a file on the page.
 * @param {Page} page
 * @param {string} name
 * @param {string | Buffer} content
 */
export const drop = (page, name, content) =>
  page.evaluate(
    ([name = "", bytes = ""]) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([Uint8Array.from(atob(bytes), (byte) => byte.charCodeAt(0))], name));
      document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
    },
    [name, Buffer.from(content).toString("base64")],
  );

/**
 * Presses a button that saves a file, and gives the file's path.
 * @param {Page} page
 * @param {string} button
 */
export async function saved(page, button) {
  const [download] = await Promise.all([page.waitForEvent("download"), page.click(button)]);
  const path = join(FOLDER, download.suggestedFilename());
  await download.saveAs(path);
  return path;
}
