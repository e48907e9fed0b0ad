// Shows the server's tables, figures and notes.

import { draw } from "./chart.js";
import { make } from "./dom.js";

/** @param {Table} table */
export function table({ title, alignment, headings, rows }) {
  /**
   * @param {"th" | "td"} tag
   * @param {string[]} cells
   */
  const row = (tag, cells) =>
    make("tr", {}, ...cells.map((cell, at) => make(tag, { className: alignment[at] === ">" ? "number" : "" }, cell)));
  const head = headings.length ? [make("thead", {}, row("th", headings))] : [];
  return make(
    "table",
    {},
    make("caption", {}, title),
    ...head,
    make("tbody", {}, ...rows.map((cells) => row("td", cells))),
  );
}

/** @param {string[]} sentences */
export const notes = (sentences) => sentences.map((sentence) => make("p", { className: "note" }, sentence));

/** The place of a figure, a table and some notes. */
export class Stage {
  #caption = make("figcaption");
  #chart = make("div", { className: "chart" });
  #figure = make("figure", { hidden: true }, this.#caption, this.#chart);
  #notes = make("div", { className: "notes" });
  #table = make("div", { className: "table", tabIndex: 0, role: "region", ariaLabel: "Table", hidden: true });

  /** @param {HTMLElement} holder */
  constructor(holder) {
    holder.append(this.#notes, this.#figure, this.#table);
    new ResizeObserver(
      () => this.#chart.checkVisibility() && this.#chart.firstChild && Plotly.Plots.resize(this.#chart),
    ).observe(this.#chart);
  }

  /**
   * @param {Panel} panel
   * @param {string} [subject] What it is of. A reader's zoom lasts until that changes.
   */
  async show(panel, subject = "") {
    this.#notes.replaceChildren(...notes(panel.notes));
    this.#table.replaceChildren(...(panel.table ? [table(panel.table)] : []));
    [this.#table.hidden, this.#figure.hidden] = [!panel.table, !panel.figure];
    if (!panel.figure) return Plotly.purge(this.#chart);
    this.#caption.replaceChildren(make("b", {}, panel.figure.title), " ", panel.figure.subtitle);
    await draw(this.#chart, panel.figure, subject);
  }

  clear() {
    this.show({ table: null, notes: [] });
  }
}

/** A valuation's headline, warnings and tables. */
export class Valuation {
  /** @type {Priced | undefined} */
  #shown;
  #places;

  /** @param {[HTMLElement, HTMLElement, HTMLElement]} places */
  constructor(...places) {
    this.#places = places;
  }

  /** @param {Priced | undefined} priced */
  show(priced) {
    this.#shown = priced;
    const [headline, warnings, sections] = this.#places;
    const card = (/** @type {string[]} */ [label = "", figure = "", unit = ""]) =>
      make("div", {}, make("dt", {}, label), make("dd", {}, make("b", {}, figure), make("small", {}, unit)));
    headline.replaceChildren(...(priced?.headline.map(card) ?? []));
    warnings.replaceChildren(...notes(priced?.warnings.map((warning) => warning.message) ?? []));
    sections.replaceChildren(...(priced?.sections.map(table) ?? []));
  }

  /**
   * Shows a price that has no greeks yet. The last ones keep their places, greyed, so that nothing jumps.
   * @param {Priced} priced
   */
  showPrice(priced) {
    const fresh = new Map(priced.sections.flatMap((section) => section.rows).map((row) => [row[0], row]));
    const renewed = (/** @type {string[][]} */ rows) => rows.map((row) => fresh.get(row[0]) ?? row);
    const { headline, sections } = this.#shown ?? priced;
    const [{ warnings }, kept] = [priced, sections.map((section) => ({ ...section, rows: renewed(section.rows) }))];
    this.show({ warnings, headline: renewed(headline), sections: kept });
    for (const row of this.#places.flatMap((place) => [...place.querySelectorAll(":scope > div, tr")])) {
      row.classList.toggle("old", !fresh.has(row.firstChild?.textContent ?? ""));
    }
  }
}
