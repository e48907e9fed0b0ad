// What the server refuses, and how much it takes on.

import assert from "node:assert/strict";
import { once } from "node:events";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer, request } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { after, test } from "node:test";
import { setTimeout as pause } from "node:timers/promises";
import { FOLDER, launch, run, serve } from "./support.js";

// With no folder for temporary files, a request that wrote one would fail.
const { address, server } = await serve({ TMPDIR: join(FOLDER, "absent") });
after(() => server.kill());

const deal = (/** @type {string} */ name) => JSON.parse(run("example", name, "--json"));
const QUICK = JSON.stringify({ deal: deal("lyon") });

/**
 * Sends a request, and gives its answer once that begins.
 * @param {string} path
 * @param {string} [body]
 * @param {Record<string, string>} [headers]
 * @returns {Promise<import("node:http").IncomingMessage>}
 */
async function send(path, body, headers) {
  const sent = request(address, { path, method: body === undefined ? "GET" : "POST", headers, agent: false });
  return (await once(sent.on("error", () => {}).end(body), "response"))[0];
}

/** @param {import("node:http").IncomingMessage} answer */
const last = async (answer) => JSON.parse((await text(answer)).trim().split("\n").at(-1) ?? "");

test("it listens on loopback only", { skip: process.platform !== "linux" }, () => {
  const port = Number(address.port).toString(16).toUpperCase().padStart(4, "0");
  const sockets = readFileSync("/proc/net/tcp", "utf8")
    .split("\n")
    .map((line) => line.trim().split(/ +/));
  const listening = sockets.filter(([, local, , state]) => local?.endsWith(`:${port}`) && state === "0A");
  assert.deepEqual(
    listening.map((socket) => socket[1]),
    [`0100007F:${port}`],
  );
});

test("a port that is taken is named", () => {
  assert.throws(() => run("serve", "--no-open", "--port", address.port), /cannot listen on port \d+/);
});

test("another Host or Origin is refused", async () => {
  const status = async (/** @type {Record<string, string>} */ headers) => [
    (await send("/", undefined, headers)).resume().statusCode,
    (await send("/api/price", QUICK, headers)).resume().statusCode,
  ];
  for (const host of [address.host, `localhost:${address.port}`]) {
    assert.deepEqual(await status({ host, origin: `http://${host}` }), [200, 200]);
  }
  for (const host of [
    `other.test:${address.port}`,
    `127.0.0.1.other.test:${address.port}`,
    "127.0.0.1",
    "localhost:1",
  ]) {
    assert.deepEqual(await status({ host }), [403, 403], host);
    assert.deepEqual(await status({ origin: `http://${host}` }), [403, 403], host);
  }
  assert.deepEqual(await status({ origin: "null" }), [403, 403]);
});

test("another site's page can neither ask for a price nor frame the calculator", async (context) => {
  const site = createServer((_, answer) =>
    answer.setHeader("content-type", "text/html").end(`<iframe src="${address}"></iframe>`),
  );
  await once(site.listen(0, "127.0.0.1"), "listening");
  const browser = await launch();
  context.after(() => browser.close().then(() => site.close()));
  const page = await browser.newPage();
  await page.goto(`http://127.0.0.1:${/** @type {import("node:net").AddressInfo} */ (site.address()).port}/`);
  assert.equal(await page.frameLocator("iframe").locator("#deal").count(), 0);
  const answer = page.waitForResponse("**/api/price");
  await page.evaluate(
    ([to = "", body]) => void fetch(to, { method: "POST", body, mode: "no-cors" }),
    [`${address}api/price`, QUICK],
  );
  assert.equal((await answer).status(), 403);
});

test("a request reads and writes no file", async () => {
  writeFileSync(join(FOLDER, "deal.toml"), run("example", "lyon"));
  for (const path of ["/deal.toml", "/../deal.toml", "/types.d.ts", "/api/price"]) {
    assert.equal((await send(path)).resume().statusCode, 404, path);
  }
  assert.ok((await last(await send("/api/open", "deal.toml"))).error);
  assert.ok((await last(await send("/api/price", '{"deal": "deal.toml"}'))).error);
  const [headings, plain] = run("example", "book").split("\n");
  const book = `${headings}\n${plain}\n`.padEnd(2 << 20, "\n");
  assert.equal((await last(await send("/api/book", book))).result.table.rows.length, 1);
  assert.match((await last(await send("/api/report", QUICK))).result, /^<!DOCTYPE html>/);
  assert.deepEqual(readdirSync(FOLDER), ["deal.toml"]);
});

test("input past a limit is refused", async () => {
  const blanks = (/** @type {number} */ mebibytes) => " ".repeat((mebibytes << 20) + 1);
  const open = { connection: "keep-alive" };
  assert.equal((await send("/api/open", blanks(4), open)).resume().statusCode, 413);
  assert.equal((await send("/api/open", blanks(4), { "transfer-encoding": "chunked" })).resume().statusCode, 413);
  assert.equal((await send("/api/book", blanks(2), open)).resume().statusCode, 413);
  const refusal = async (/** @type {object} */ body) =>
    (await last(await send("/api/price", JSON.stringify(body)))).error;
  assert.equal((await refusal({ deal: deal("lyon"), tolerance: 1e-12 })).key, "tolerance");
  assert.equal(
    (await refusal({ deal: { ...deal("lyon"), holidays: Array(10_001).fill("2030-01-01") } })).key,
    "holidays",
  );
  assert.match((await last(await send("/api/price", "[".repeat(100_000)))).error.message, /^the request: /);
});

test("four solves run at once, and closing one's connection ends it", { timeout: 30_000 }, async () => {
  // Each of these would take minutes.
  const slow = JSON.stringify({ deal: deal("chinese-bond"), tolerance: 0.001 });
  const running = await Promise.all([0, 1, 2, 3].map(() => send("/api/report", slow)));
  const fifth = send("/api/save", QUICK);
  assert.equal(await Promise.race([fifth, pause(1000, "waiting")]), "waiting");
  for (const answer of running) answer.destroy();
  assert.match((await last(await fifth)).result, /\[bond\]/);
});
