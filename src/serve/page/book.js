// A book of deals, priced to a table and a workbook.

import { Lane } from "./api.js";
import { chooser, download, find } from "./dom.js";
import { Stage } from "./show.js";

/** Gives the function that prices a file. */
export function startBook() {
  const [greeks, save] = [find("#book-greeks", HTMLInputElement), find("#book-save", HTMLButtonElement)];
  const [stage, lane] = [new Stage(find("#lines")), new Lane("Pricing", find("#lines"), find("#book-status"))];

  /** @param {File} file */
  function open(file) {
    greeks.onchange = () => open(file);
    [save.disabled, find("#book-name").textContent, find("#invitation").hidden] = [true, file.name, true];
    stage.clear();
    lane.cancel();
    lane.run(async (ask) => {
      const priced = await ask(greeks.checked ? "book-with-greeks" : "book", file);
      const bytes = () => Uint8Array.from(atob(priced.workbook), (byte) => byte.charCodeAt(0));
      save.onclick = () => download(`${file.name.replace(/\.\w+$/, "")}-prices.xlsx`, bytes());
      save.disabled = false;
      await stage.show(priced);
    });
  }

  chooser(find("#book-open"), open);
  return open;
}
