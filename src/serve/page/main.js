// Starts the three pages, and hands each the files that are meant for it.

import { ask } from "./api.js";
import { startBook } from "./book.js";
import { startDeal } from "./deal.js";
import { find, tabs } from "./dom.js";
import { startModels } from "./models.js";

const start = await ask("start", "");
const [openDeal, showModels, openBook] = [startDeal(start), startModels(start.models), startBook()];

const [deal, , book] = tabs(find("#pages"), ["Deal", "Models", "Book"], (chosen) => {
  for (const [index, page] of document.querySelectorAll("main").entries()) page.hidden = index !== chosen;
  find("#files").hidden = find("#deal").hidden;
  if (!find("#models").hidden) showModels();
});

document.ondragover = (event) => {
  if (event.dataTransfer?.types.includes("Files")) event.preventDefault();
};
document.ondrop = (event) => {
  const file = event.dataTransfer?.files[0];
  if (!file) return;
  event.preventDefault();
  const isBook =
    /\.(csv|tsv|jsonl|ndjson|xls[xbm]?|ods)$/i.test(file.name) || (book?.checked && !/\.toml$/i.test(file.name));
  (isBook ? book : deal)?.click();
  (isBook ? openBook : openDeal)(file);
};
document.onpaste = ({ target, clipboardData }) => {
  const isTyping = target instanceof Element && target.matches("textarea, input:not([type=radio], [type=range])");
  const text = clipboardData?.getData("text");
  if (text && deal?.checked && !isTyping) openDeal(text);
};
