// Times a slider's move, until the frame with the flagship's new price has been painted.
//
//     cargo build --release && CONVERTIBLE=$PWD/target/release/convertible npm --prefix src/serve/page run bench

import { launch, serve, settled, slider } from "./support.js";

const MOVES = 40;

const [{ address, server }, browser] = await Promise.all([serve(), launch()]);
const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
await page.goto(address.href);

for (const key of ["firm.value", "firm.volatility", "rates.rate"]) {
  /** @type {number[]} */
  const times = [];
  for (let move = 0; move < MOVES; move++) {
    await settled(page, "#deal", "#figures", "#view");
    await page.waitForTimeout(300);
    const time = slider(page, key).evaluate(async (/** @type {HTMLInputElement} */ control, move) => {
      const price = () => document.querySelector("#headline b")?.textContent;
      const [before, start] = [price(), performance.now()];
      // Ten steps up, twenty down and ten up again.
      control.stepUp(move < 10 || move >= 30 ? 1 : -1);
      control.dispatchEvent(new Event("input", { bubbles: true }));
      while (price() === before) await new Promise(requestAnimationFrame);
      // A task that is set in a frame runs once that frame has been painted.
      await new Promise((resolve) => setTimeout(resolve));
      return performance.now() - start;
    }, move);
    times.push(await time);
  }
  times.sort((a, b) => a - b);
  const [median, high, worst] = [0.5, 0.95, 1].map((share) => times[Math.ceil(share * MOVES) - 1]?.toFixed(0));
  console.log(`${key}: median ${median} ms, 95th percentile ${high} ms, worst ${worst} ms`);
}
await browser.close();
server.kill();
