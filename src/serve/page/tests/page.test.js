// The page, as a person uses it. What it should show comes from the program's other commands.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import {
  box,
  drop,
  example,
  FOLDER,
  launch,
  printed,
  rows,
  run,
  saved,
  serve,
  settled,
  slider,
  tab,
} from "./support.js";

const [{ address, server }, browser] = await Promise.all([serve(), launch()]);
after(async () => {
  await browser.close();
  server.kill();
});

/** Markup that would run, or break out of an element, if it were not kept as text. */
const MARKUP = `</title></text><img src=x onerror="document.title='ran'"><b>&amp;`;

/**
 * A test on a fresh page, which must throw nothing, break no policy and ask no other host for anything.
 * @param {string} name
 * @param {(page: import("./support.js").Page) => Promise<void>} steps
 */
function on(name, steps) {
  test(name, async () => {
    const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
    /** @type {string[]} */
    const faults = [];
    page.setDefaultTimeout(120_000);
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("console", (said) => said.text().includes("Content Security Policy") && faults.push(said.text()));
    page.on(
      "request",
      (own) => own.url().startsWith("http") && !own.url().startsWith(address.href) && faults.push(own.url()),
    );
    try {
      await page.goto(address.href);
      // Without a graphics card the surface takes seconds to set up, so only its own test waits for it.
      await tab(page, "Profile");
      await settled(page, "#deal");
      await steps(page);
    } finally {
      await page.close();
    }
    assert.deepEqual(faults, []);
  });
}

/**
 * Holds the page's valuation to that of `price`.
 * @param {import("./support.js").Page} page
 * @param {string[]} words
 */
async function assertPriced(page, ...words) {
  await settled(page, "#deal", "#figures");
  assert.deepEqual(await rows(page, "#figures"), printed("price", "--greeks", ...words));
}

/**
 * What Plotly has been given to draw.
 * @param {import("./support.js").Page} page
 */
const traces = (page) =>
  page
    .locator("main:not([hidden]) .chart")
    .evaluate((/** @type {Plotly.PlotlyHTMLElement} */ chart) =>
      /** @type {Plotly.PlotData[]} */ (chart.data).map(({ name, x, y }) => ({ name, x: [...x], y: [...y] })),
    );

/** @param {import("./support.js").Page} page */
const eye = (page) =>
  page
    .locator("#view .chart")
    .evaluate((/** @type {Plotly.PlotlyHTMLElement} */ chart) => JSON.stringify(chart.layout.scene?.camera?.eye));

/** The loosest keeps the slow deals' reports quick. The other tests use the default. */
const TOLERANCE = process.env.TOLERANCE ?? "0.1";

for (const { name, command } of JSON.parse(run("example", "--json"))) {
  if (command !== "price") continue;
  on(`${name} has the same digits in the page, the report and price, and once it is saved`, async (page) => {
    await tab(page, "Scenarios");
    await page.fill("#scenarios textarea", "scenarios = []");
    await page.selectOption("#tolerance", TOLERANCE);
    await example(page, name);
    const expected = printed("price", name, "--greeks", "--tolerance", TOLERANCE);
    await settled(page, "#figures");
    assert.deepEqual(await rows(page, "#figures"), expected);
    const plain = (/** @type {string} */ deal) => run("price", deal, "--json", "--tolerance", TOLERANCE);
    assert.equal(plain(await saved(page, "#save")), plain(name));

    run("report", name, "--tolerance", TOLERANCE, "--out", "report.html");
    await page.context().setOffline(true);
    await page.goto(pathToFileURL(join(FOLDER, "report.html")).href);
    assert.deepEqual(await rows(page, ".figures"), expected);
    assert.ok((await page.locator("figure > svg").count()) >= 4);
  });
}

on("the price and the greeks follow a slider and a typed value", async (page) => {
  await assertPriced(page, "flagship");
  await slider(page, "firm.volatility").fill("30");
  await box(page, "bond.coupon.rate").fill("1.125");
  await box(page, "rates.rate").fill("350bp");
  await box(page, "firm.value").fill("650 000 000");
  const changes = ["firm.volatility=0.3", "bond.coupon.rate=0.01125", "rates.rate=0.035", "firm.value=650e6"];
  await assertPriced(page, "flagship", ...changes.flatMap((change) => ["--set", change]));
});

on("a dragged slider shows prices on its way", async (page) => {
  await example(page, "lyon");
  const seen = await slider(page, "share.price").evaluate(async (/** @type {HTMLInputElement} */ control) => {
    const prices = new Set();
    for (let move = 0; move < 2000 && prices.size < 4; move++) {
      control.stepUp(move % 20 < 10 ? 1 : -1);
      control.dispatchEvent(new Event("input"));
      await new Promise((resolve) => setTimeout(resolve));
      prices.add(document.querySelector("#headline b")?.textContent);
    }
    return prices.size;
  });
  assert.equal(seen, 4);
});

on("a bad input is named at its field, until it is mended", async (page) => {
  for (const [key = "", bad = "", good = ""] of [
    ["firm.volatility", "-5", "25"],
    ["bond.calls[1].price", "par-ish", "102"],
    ["bond.face", "", "1000"],
  ]) {
    await box(page, key).fill(bad);
    await page.waitForSelector("#deal[data-state=failed]");
    assert.ok((await page.textContent(`[data-key="${key}"] > .fault`))?.startsWith(key));
    assert.equal(await box(page, key).getAttribute("aria-invalid"), "true");
    await box(page, key).fill(good);
    await assertPriced(page, "flagship");
    assert.equal(await page.locator(".fault:visible").count(), 0);
  }
});

on("terms and entries can be added and removed, and one displaces its rival", async (page) => {
  await page.click('[aria-label="Add a term to Conversion"]');
  await page.click('[data-offer="bond.conversion_price"]');
  await page.keyboard.type("45");
  await page.click('[aria-label="Remove bond.calls[0]"]');
  await page.click('[data-key="bond.puts"] > .more');
  await page.keyboard.type("6");
  await box(page, "bond.puts[1].price").fill("101");
  const changes = ["bond.conversion_price=45", "bond.calls=5..7 @ 102", "bond.puts=4 @ 100; 6 @ 101"];
  await assertPriced(page, "flagship", ...changes.flatMap((change) => ["--set", change]));
});

on("a list of numbers is typed as one", async (page) => {
  await example(page, "european-bond");
  await page.click('[aria-label="Add a term to Valuation"]');
  await page.click('[data-offer="holidays"]');
  await page.keyboard.type("2026-06-16, 17 Jun 2026");
  await assertPriced(page, "european-bond", "--set", "holidays=[2026-06-16, 2026-06-17]");
  assert.match(readFileSync(await saved(page, "#save"), "utf8"), /holidays = \["2026-06-16", "2026-06-17"\]/);
});

on("every key of the schema can be reached", async (page) => {
  /** @type {(key: Key, path: string) => string[]} */
  const paths = (key, path) => {
    const { properties, items } = key.anyOf?.[0] ?? key;
    const within = Object.entries(properties ?? {}).flatMap(([name, own]) => paths(own, `${path}.${name}`));
    return [path, ...within, ...(items?.properties ? paths(items, `${path}[0]`) : [])];
  };
  const wanted = paths(JSON.parse(run("schema")), "")
    .map((path) => path.slice(1))
    .filter((path) => path && path !== "version");
  const missed = await page.evaluate((all) => {
    const at = (/** @type {string} */ kind, /** @type {string} */ key) =>
      document.querySelector(`#deal [data-${kind}="${key}"]`);
    return all.filter((key) => {
      /** @type {HTMLElement | null} */ (at("offer", key))?.click();
      // A table that needs no heading shows only its keys.
      return !at("key", key) && !document.querySelector(`#deal [data-key^="${key}."]`);
    });
  }, wanted);
  assert.ok(wanted.length > 150);
  assert.deepEqual(missed, []);
});

on("a deal can be pasted or dropped, and a broken one says why", async (page) => {
  await page.click("#paste");
  await page.fill("dialog textarea", run("example", "soft-call"));
  await page.click("#pasted");
  await box(page, "share.price").waitFor();
  await assertPriced(page, "soft-call");
  await drop(page, "lyon.json", Buffer.from(`\ufeff${run("example", "lyon", "--json")}`, "utf16le"));
  await settled(page, "#files");
  await assertPriced(page, "lyon");
  await drop(page, "typo.toml", run("example", "lyon").replace("[share]", "[shrae]"));
  assert.match((await page.textContent("#status .fault:visible")) ?? "", /unknown key shrae.*did you mean share/);
  await drop(page, "large.toml", " ".repeat(5 << 20));
  await page.getByText("larger than the calculator's limit of 4 MiB").waitFor();
});

on("a slow solve shows progress, and a newer input cancels it", async (page) => {
  await page.selectOption("#tolerance", "0.001");
  await assertPriced(page, "flagship", "--tolerance", "0.001");
  await page.selectOption("#examples", "chinese-bond");
  await page.getByText(/^Price: grid \d+x/).waitFor();
  const cancelled = page.waitForEvent("requestfailed", (request) => request.url().endsWith("/api/price"));
  await example(page, "lyon");
  await cancelled;
  await assertPriced(page, "lyon", "--tolerance", "0.001");
  assert.equal(await page.locator("#status progress:visible").count(), 0);
});

on("a quote gives the implied input, which the deal can take", async (page) => {
  await example(page, "soft-call");
  for (const input of ["volatility", "share.price"]) {
    await page.fill("#quote-price", "104");
    await page.selectOption("#quote-input", input);
    await page.press("#quote-price", "Enter");
    await settled(page, "#quote-answer");
    const { value } = JSON.parse(run("implied", "soft-call", "--price", "104", "--for", input, "--json"));
    assert.equal(await page.textContent("#quote-answer b"), value.toFixed(6));
  }
  await page.getByText("Use it").click();
  await settled(page, "#deal");
  assert.ok(Math.abs(Number(await page.textContent("#headline b")) - 104) <= 0.01);
  await page.fill("#quote-price", "1");
  await page.selectOption("#quote-input", "volatility");
  await page.press("#quote-price", "Enter");
  assert.match((await page.textContent("#quote-status .fault:visible")) ?? "", /gives a clean price of 1:/);
});

on("the surface can be read under the pointer, and turned by it or by keys", async (page) => {
  await tab(page, "Surface");
  await settled(page, "#view");
  const { x = 0, y = 0, width = 0, height = 0 } = (await page.locator("#view .chart").boundingBox()) ?? {};
  const [across, down] = [x + 0.47 * width, y + 0.42 * height];
  for (let nudge = 0; nudge < 50 && !(await page.locator(".hovertext").count()); nudge++) {
    await page.mouse.move(across + (nudge % 5), down);
    await page.waitForTimeout(100);
  }
  const read = /Firm value \(millions\): ([\d.]+)Short rate \(% a year\): ([\d.]+)Dirty price \(% of face\): ([\d.]+)/;
  const [, value, rate, price] = read.exec((await page.textContent(".hovertext")) ?? "") ?? [];
  const there = JSON.parse(
    run("price", "flagship", "--json", "--set", `firm.value=${value}e6`, "--set", `rates.rate=${rate}%`),
  );
  assert.ok(Math.abs(there.dirty_price - Number(price)) < 0.1, `${there.dirty_price} and ${price}`);

  const first = await eye(page);
  await page.mouse.down();
  await page.mouse.move(across + 120, down, { steps: 4 });
  await page.waitForTimeout(300);
  await page.mouse.up();
  const dragged = await eye(page);
  assert.notEqual(dragged, first);
  await page.press("#view .chart", "ArrowLeft");
  const turned = await eye(page);
  assert.notEqual(turned, dragged);
  await slider(page, "firm.volatility").fill("30");
  await settled(page, "#deal", "#view");
  assert.equal(await eye(page), turned, "a new input keeps the angle");
});

on("each view shows what the program gives", async (page) => {
  const view = async (/** @type {string} */ name) => {
    await tab(page, name);
    await settled(page, "#view");
  };
  const table = (/** @type {string} */ flag, /** @type {string} */ start) => {
    const lines = printed("price", "flagship", flag);
    return lines.slice(lines.findIndex((line) => line.startsWith(start)));
  };
  const { dirty_price: price } = JSON.parse(run("price", "flagship", "--json"));
  await view("Boundaries");
  assert.match((await page.textContent("#view .legend")) ?? "", /puts/);
  await view("Profile");
  const today = (await traces(page)).find((trace) => trace.name === "Today");
  assert.ok(today?.x[0] === 700 && Math.abs(Number(today.y[0]) - price) < 0.01);
  await view("Greeks");
  assert.equal(await page.locator("#view .cartesianlayer > .subplot").count(), 4);
  await view("Outcomes");
  assert.deepEqual(await rows(page, "#view"), table("--outcomes", "Ends in"));
  assert.match((await page.textContent("#view .legend")) ?? "", /Called \d/);
  await view("Buckets");
  assert.deepEqual(await rows(page, "#view"), table("--buckets", "Bucket"));
  assert.equal((await traces(page)).filter((trace) => trace.name === "Rates").length, 5);

  await view("Scenarios");
  await page.fill("#scenarios textarea", 'scenarios = [{ name = "Wilder", volatility = "5%" }]');
  await settled(page, "#view");
  const wilder = JSON.parse(run("price", "flagship", "--json", "--set", "firm.volatility=0.3")).dirty_price;
  const [name, , dirty, , change] = (await rows(page, "#view"))[2]?.split(" ") ?? [];
  assert.deepEqual([name, dirty, change], ["Wilder", wilder.toFixed(4), (wilder - price).toFixed(4)]);
});

on("each paper's model follows its sliders", async (page) => {
  await tab(page, "Models");
  const moves = [
    ["european", "face", "120"],
    ["multi-class", "volatility", "0.3"],
    ["coco", "trigger", "80"],
    ["investment-timing", "volatility", "0.25"],
    ["mandatory", "upper_price", "40"],
    ["signalling", "distress_cost", "20"],
  ];
  for (const [index, [name = "", key = "", value = ""]] of moves.entries()) {
    await page.locator("#papers label").nth(index).click();
    await settled(page, "#model");
    const before = await traces(page);
    await slider(page, key).evaluate((/** @type {HTMLInputElement} */ control, value) => {
      control.value = value;
      control.dispatchEvent(new Event("input"));
    }, value);
    await settled(page, "#model");
    const expected = printed("model", name, "--set", `${key}=${await box(page, key).inputValue()}`);
    assert.deepEqual(
      await rows(page, "#model"),
      expected.filter((line) => !line.includes(": ")),
    );
    assert.notDeepEqual(await traces(page), before, name);
  }
  await box(page, "distress_cost").fill("-1");
  assert.match((await page.textContent('[data-key="distress_cost"] > .fault')) ?? "", /must be/);
});

on("a dropped book gives a table and a workbook, with its text as text", async (page) => {
  const book = `${run("example", "book")}"${MARKUP.replaceAll('"', '""')}",,100,,-1${",".repeat(17)}\n`;
  await drop(page, "desk.csv", book);
  await settled(page, "#lines");
  writeFileSync(join(FOLDER, "good.csv"), run("example", "book"));
  const expected = printed("book", "good.csv", "--json").map((line) => JSON.parse(line));
  const lines = (await rows(page, "#lines")).slice(1);
  assert.deepEqual(
    lines.slice(0, -1).map((line) => line.split(" ").slice(0, 2)),
    expected.map((row) => [row.id, row.dirty_price.toFixed(4)]),
  );
  assert.ok(lines.at(-1)?.startsWith(MARKUP));
  assert.match((await page.textContent("#lines .note")) ?? "", /1 of 7 rows failed/);
  const workbook = await saved(page, "#book-save");
  const cells = execFileSync("python3", [
    "-c",
    "import sys, zipfile; print(zipfile.ZipFile(sys.argv[1]).read('xl/worksheets/sheet1.xml'))",
    workbook,
  ]);
  assert.ok(
    workbook.endsWith("desk-prices.xlsx") && expected.every((row) => cells.includes(`<v>${row.dirty_price}</v>`)),
  );
  await page.check("#book-greeks");
  await page.getByRole("columnheader", { name: "Vega", exact: true }).waitFor();
});

on("a deal's own words stay text, in the page and in its report", async (page) => {
  await drop(page, "odd.json", JSON.stringify({ ...JSON.parse(run("example", "lyon", "--json")), name: MARKUP }));
  await settled(page, "#files", "#deal");
  assert.equal(await box(page, "name").inputValue(), MARKUP);
  await tab(page, "Scenarios");
  await page.fill("#scenarios textarea", JSON.stringify({ scenarios: [{ name: MARKUP }] }));
  await settled(page, "#view");
  assert.ok((await rows(page, "#view"))[2]?.startsWith(MARKUP));
  const report = await saved(page, "#report");
  await box(page, "bond.maturity").fill("<img src=x>");
  assert.match((await page.textContent(".form .fault")) ?? "", /<img src=x>/);
  assert.equal(await page.locator("img").count(), 0);

  await page.goto(pathToFileURL(report).href);
  assert.deepEqual([await page.title(), await page.textContent("h1")], [MARKUP, MARKUP]);
  assert.equal(await page.locator("img, script, link, [src]").count(), 0);
});

on("it can be used by the keyboard alone", async (page) => {
  /** Presses Tab until the focus is at `selector`. @param {string} selector */
  const reach = async (selector) => {
    for (let presses = 0; !(await page.locator(`${selector}:focus`).count()); presses++) {
      assert.ok(presses < 200, `Tab does not reach ${selector}`);
      await page.keyboard.press("Tab");
    }
  };
  await reach('[aria-label="Add a term to Redemption"]');
  await page.keyboard.press("Enter");
  await reach('[data-offer="bond.redemption"]');
  await page.keyboard.press("Enter");
  await page.keyboard.type("105");
  await reach('[data-key="firm.volatility"] > [type=range]');
  await page.keyboard.press("ArrowRight");
  assert.match((await page.textContent("#deal .help")) ?? "", /^firm.volatility .* in percent/);
  await assertPriced(page, "flagship", "--set", "bond.redemption=105", "--set", "firm.volatility=0.26");
  await reach("#views input");
  await page.keyboard.press("ArrowLeft");
  await page.getByText("Exercise boundaries").waitFor();
  const unnamed = page.locator(":is(input, select, textarea):not([aria-label], label *)");
  assert.equal(await unnamed.count(), 0);
});
