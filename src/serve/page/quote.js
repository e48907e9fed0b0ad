// The input that a quoted price implies.

import { Lane } from "./api.js";
import { find, make, worded } from "./dom.js";

export class Quote {
  #price = find("#quote-price", HTMLInputElement);
  #input = find("#quote-input", HTMLSelectElement);
  #answer = find("#quote-answer");
  #lane = new Lane("Searching", this.#answer, find("#quote-status"));
  #named;

  /**
   * @param {string[]} named The inputs that have names of their own.
   * @param {() => object} request The deal, and how to price it.
   * @param {(deal: Entries) => void} adopt
   */
  constructor(named, request, adopt) {
    this.#named = named;
    find("#quote").oninput = () => this.#clear();
    find("#quote").onsubmit = (event) => {
      event.preventDefault();
      this.#lane.run(async (ask) => {
        const { answer, deal } = await ask("implied", {
          ...request(),
          price: this.#price.value,
          input: this.#input.value,
        });
        const [label = "", figure = "", unit = ""] = answer;
        const use = make("button", { type: "button", onclick: () => adopt(deal) }, "Use it");
        this.#answer.replaceChildren(`${label} `, make("b", {}, figure), unit && ` (${unit}) `, " ", use);
      });
    };
  }

  #clear() {
    this.#lane.cancel();
    this.#answer.replaceChildren();
  }

  /**
   * Drops the answer, since the deal has changed, and offers the deal's numbers too.
   * @param {string[]} keys
   */
  reset(keys) {
    this.#clear();
    const option = (/** @type {string} */ value, /** @type {string} */ label) =>
      make("option", { value, selected: value === this.#input.value }, label);
    const others = make("optgroup", { label: "Any key" }, ...keys.map((key) => option(key, key)));
    this.#input.replaceChildren(...this.#named.map((name) => option(name, worded(name))), others);
  }
}
