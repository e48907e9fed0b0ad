// The controls of one key that holds a word, a number or a list of them. The server reads and checks what is typed.

import { make } from "./dom.js";

/**
 * Each unit of the schema: what stands after a number, and for one that is typed in percent, the percent in 1 of it.
 * @type {Record<string, [string, number?]>}
 */
const UNITS = { decimal: ["%", 100], points: ["% face", 1], parity: ["% face", 1], money: ["money"] };

const NUMERAL = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

/** @param {Key} key */
const percent = (key) => UNITS[key["x-unit"] ?? ""]?.[1];

/** @param {number} number */
const tidy = (number) => Number(number.toPrecision(12));

/** @param {Key} key */
const isWords = (key) => key["x-kind"] === "text" || key["x-kind"] === "date";

/**
 * @param {Key} key
 * @param {Json | undefined} value
 * @returns {string}
 */
function shown(key, value) {
  if (Array.isArray(value)) return value.map((entry) => shown(key, entry)).join(", ");
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (typeof value !== "number") return percent(key) ? `${value ?? ""}`.replace(/%$/, "") : `${value ?? ""}`;
  const digits = `${tidy(value * (percent(key) ?? 1))}`;
  return Math.abs(value) < 1e4 ? digits : digits.replace(/^-?\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, " "));
}

/** @param {string} text */
const ungrouped = (text) => text.trim().replace(/(?<=\d) (?=\d{3}\b)/g, "");

/**
 * @param {Key} key
 * @param {string} text
 * @returns {Json}
 */
function typed(key, text) {
  if (text.trim() === "") return null;
  if (isWords(key)) return text;
  if (percent(key) && /[\d.,]$/.test(text.trim())) return `${ungrouped(text)}%`;
  const isNumber = NUMERAL.test(ungrouped(text)) && Number.isFinite(Number(ungrouped(text)));
  return isNumber ? Number(ungrouped(text)) : text;
}

/**
 * Spans a slider about a `figure`, in the unit that it is typed in, so that the figure is on one of its steps.
 * @param {HTMLInputElement} slider
 * @param {Key} key
 * @param {number} figure
 */
function span(slider, key, figure) {
  const scale = percent(key) ?? 1;
  const [least, most] = [(key.minimum ?? -Infinity) * scale, (key.maximum ?? Infinity) * scale];
  const reach = least === -most && Number.isFinite(most) ? most : 0.8 * Math.abs(figure) || 0.1 * scale;
  const step = Math.max(10 ** Math.floor(Math.log10(reach / 20)), key.type?.includes("integer") ? 1 : 0);
  const steps = (/** @type {number} */ room) => step * Math.floor(tidy(Math.min(reach, room) / step));
  const low = figure - steps(key.minimum === undefined && figure === 0 ? 0 : figure - least);
  Object.assign(slider, { min: tidy(low), max: tidy(figure + steps(most - figure)), step, value: figure });
}

/**
 * A menu, where only some words will do.
 * @param {Key} key
 * @param {Json} value
 * @param {(value: Json) => void} set
 */
function menu(key, value, set) {
  /** @type {Json[]} */
  const choices = [...new Set([null, ...(key.enum ?? [true, false]), value])];
  const unset = key.default === undefined ? "" : `default (${shown(key, key.default)})`;
  const options = choices.map((own) => make("option", { selected: own === value }, shown(key, own) || unset));
  const select = make("select", { onchange: () => set(choices[select.selectedIndex] ?? null) }, ...options);
  return select;
}

/**
 * A key's label and controls. `value` is an array if the key is a list, and `key` then describes its entries.
 * @param {string} label
 * @param {Key} key
 * @param {Json} value
 * @param {(value: Json) => void} set
 */
export function field(label, key, value, set) {
  const row = make("div", { className: "field" }, make("span", { className: "name" }, label));
  const ariaLabel = label;
  if (Array.isArray(value)) {
    // A comma with no space after it may be a decimal mark.
    const entries = () => box.value.split(/,\s|[;\t\n]/).map((entry) => typed(key, entry.trim().replace(/,$/, "")));
    const oninput = () => set(entries().filter((entry) => entry !== null));
    const box = make("textarea", { ariaLabel, value: shown(key, value), spellcheck: false, oninput });
    row.append(box);
    return row;
  }
  if (key["x-kind"] === "flag" || key["x-kind"] === "choice") {
    row.append(Object.assign(menu(key, value, set), { ariaLabel }));
    return row;
  }
  const placeholder = key["x-kind"] === "date" ? "YYYY-MM-DD" : shown(key, key.default);
  const box = make("input", {
    ariaLabel,
    placeholder,
    value: shown(key, value),
    spellcheck: false,
    autocomplete: "off",
  });
  const [slider, unit] = [make("input", { type: "range", ariaLabel: `${label}, slider` }), make("small")];
  const follow = () => {
    const isNumber = !isWords(key) && NUMERAL.test(ungrouped(box.value));
    const isYears = isNumber && key["x-kind"] !== "number";
    unit.textContent = isYears ? "years" : (UNITS[key["x-unit"] ?? ""]?.[0] ?? "");
    unit.hidden = /[a-z%]$/i.test(box.value);
    slider.hidden = !isNumber;
    if (isNumber) span(slider, key, Number(ungrouped(box.value)));
  };
  follow();
  box.oninput = () => {
    follow();
    set(typed(key, box.value));
  };
  slider.oninput = () => {
    box.value = shown({}, slider.valueAsNumber);
    set(typed(key, box.value));
  };
  row.classList.toggle("words", key["x-kind"] === "text");
  row.append(slider, box, unit);
  return row;
}

/**
 * A key's description, in the unit that its field shows.
 * @param {Key} key
 */
export function help(key) {
  const words = key.description ?? "";
  return percent(key) ? words.replace(/as a decimal/i, (own) => (own[0] === "A" ? "In percent" : "in percent")) : words;
}
