// One deal: its form, its price and its views.

import { Lane } from "./api.js";
import { chooser, download, find, make, tabs } from "./dom.js";
import { Form } from "./form.js";
import { Quote } from "./quote.js";
import { Stage, Valuation } from "./show.js";

/** The milliseconds without input after which a view is drawn. Drawing holds up a slider. */
const PAUSE = 200;

/**
 * Gives the function that opens a deal's file or text.
 * @param {Start} start
 */
export function startDeal(start) {
  const [examples, tolerance] = [find("#examples", HTMLSelectElement), find("#tolerance", HTMLSelectElement)];
  const scenarios = Object.assign(find("#scenarios textarea", HTMLTextAreaElement), { value: start.scenarios });
  const form = new Form(find("#deal .form"), find("#deal .help"), changed);
  const request = () => ({ deal: form.value, tolerance: Number(tolerance.value) });
  const quote = new Quote(start.implied, request, (deal) => form.load(start.schema, deal));
  const [valuation, stage] = [
    new Valuation(find("#headline"), find("#warnings"), find("#figures")),
    new Stage(find("#view")),
  ];
  const pricing = new Lane("Price", find("#deal"), find("#status"), (fault) => form.blame(fault));
  const greeks = new Lane("Greeks", find("#figures"), find("#status"));
  const viewing = new Lane("View", find("#view"), find("#view-status"));
  const files = new Lane("Working", find("#files"), find("#status"));
  let [view, stem, opened, isPriced, timer] = [start.views[0], "deal", 0, false, 0];

  function changed() {
    isPriced = false;
    clearTimeout(timer);
    greeks.cancel();
    viewing.cancel();
    quote.reset(form.numbers());
    pricing.run(async (ask) => {
      const priced = await ask("price", request()).finally(() => form.blame());
      valuation.showPrice(priced);
      if (pricing.isOutdated) return;
      isPriced = true;
      greeks.run(async (ask) => valuation.show(await ask("greeks", request())));
      showView(PAUSE);
    });
  }

  /** @param {number} pause */
  function showView(pause) {
    clearTimeout(timer);
    viewing.cancel();
    const wanted = { ...request(), view, scenarios: find("#scenarios").hidden ? null : scenarios.value };
    const show = () => viewing.run(async (ask) => stage.show(await ask("view", wanted), `${opened} ${view}`));
    if (isPriced) timer = window.setTimeout(show, pause);
  }

  /**
   * @param {File | string} file
   * @param {string} [example]
   */
  function open(file, example = "") {
    files.run(async (ask) => {
      const deal = await ask("open", file);
      stem = file instanceof File ? file.name.replace(/\.\w+$/, "") : example || "deal";
      [examples.value, opened] = [example, opened + 1];
      pricing.cancel();
      valuation.show(undefined);
      stage.clear();
      form.load(start.schema, deal);
    });
  }

  tabs(find("#views"), start.views, (index) => {
    view = start.views[index];
    find("#scenarios").hidden = view !== "Scenarios";
    stage.clear();
    showView(0);
  });
  scenarios.oninput = () => showView(2 * PAUSE);
  tolerance.onchange = changed;
  examples.append(...start.examples.map(({ name, summary }) => make("option", { value: name, title: summary }, name)));
  const openExample = (/** @type {Start["examples"][0] | undefined} */ own) => own && open(own.text, own.name);
  examples.onchange = () => openExample(start.examples.find((own) => own.name === examples.value));
  chooser(find("#open"), open);
  find("#paste").onclick = () => find("dialog", HTMLDialogElement).showModal();
  find("#pasted").onclick = () => open(find("dialog textarea", HTMLTextAreaElement).value);
  find("#save").onclick = () => files.run(async (ask) => download(`${stem}.toml`, await ask("save", request())));
  find("#report").onclick = () => files.run(async (ask) => download(`${stem}.html`, await ask("report", request())));
  openExample(start.examples[0]);
  return open;
}
