// A form made from a schema. It shows the keys that are stated, and offers the rest. A key that is shown but empty is null.

import { make, worded } from "./dom.js";
import { field, help } from "./field.js";

/** A list with more entries than this starts folded. */
const MOST_OPEN = 4;

/**
 * @param {Json | undefined} value
 * @returns {value is Entries}
 */
const isTable = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

/** @param {Path} path */
const dotted = (path) =>
  path.map((step, at) => (typeof step === "number" ? `[${step}]` : at ? `.${step}` : step)).join("");

/**
 * A key in whichever of its shapes `value` has.
 * @param {Key} key
 * @param {Json | undefined} value
 * @returns {Key}
 */
function shaped(key, value) {
  const fits = (/** @type {Key} */ own) =>
    Boolean(own.properties) === isTable(value) && Boolean(own.items) === Array.isArray(value);
  return { ...key, ...(key.anyOf?.find(fits) ?? key.anyOf?.[0]) };
}

/**
 * What a key holds when it has just been added: a table has the keys that are `named`, or those that it needs.
 * @param {Key} key
 * @param {string[]} [named]
 * @returns {Json}
 */
function blank(key, named) {
  const { items, properties, required } = shaped(key, null);
  if (items) return shaped(items, null).properties ? [blank(items)] : [];
  if (!properties) return null;
  const names = named ?? (required?.length ? required : Object.keys(properties).slice(0, 1));
  return Object.fromEntries(names.map((name) => [name, blank(properties[name] ?? {})]));
}

/** @typedef {{ rows: HTMLElement[], offers: HTMLElement[] }} Members */

export class Form {
  /** @type {Entries} */
  value = {};
  /** @type {Key} */
  #schema = {};
  #holder;
  #changed;

  /**
   * @param {HTMLElement} holder
   * @param {HTMLElement} helper Where the help of the key with the focus goes.
   * @param {() => void} changed
   */
  constructor(holder, helper, changed) {
    this.#holder = holder;
    this.#changed = changed;
    holder.addEventListener("focusin", ({ target }) => {
      const own = target instanceof Element ? target.closest("[data-key], [data-offer]") : null;
      if (!(own instanceof HTMLElement)) return;
      helper.replaceChildren(make("code", {}, own.dataset.key ?? own.dataset.offer ?? ""), " ", own.title);
    });
  }

  /**
   * @param {Key} schema
   * @param {Entries} value
   */
  load(schema, value) {
    [this.#schema, this.value] = [schema, structuredClone(value)];
    this.#rebuild([]);
  }

  /** The dotted keys of the numbers that it shows. */
  numbers() {
    const rows = this.#holder.querySelectorAll(".field:has([type=range]:not([hidden]))");
    return [...rows].map((row) => row.getAttribute("data-key") ?? "");
  }

  /**
   * Shows a fault at its key, or at the nearest table that is shown. With no fault it clears the last.
   * @param {{ key: string, message: string }} [fault]
   */
  blame(fault) {
    this.#holder.querySelector(".fault")?.remove();
    this.#holder.querySelector("[aria-invalid]")?.removeAttribute("aria-invalid");
    for (let key = fault?.key; key; key = key.replace(/(^|\.|\[)[^.[]*$/, "")) {
      const own = this.#at(key);
      if (!own) continue;
      const words = own.appendChild(make("p", { className: "fault" }, fault?.message ?? ""));
      if (own.matches(":focus-within")) words.scrollIntoView({ block: "nearest" });
      own
        .querySelector(":scope > :is(input:not([type=range]), select, textarea)")
        ?.setAttribute("aria-invalid", "true");
      return;
    }
  }

  /**
   * The element of a key, unfolded.
   * @param {string} key
   */
  #at(key) {
    const own = this.#holder.querySelector(`[data-key="${CSS.escape(key)}"]`);
    for (let fold = own?.closest("details"); fold; fold = fold.parentElement?.closest("details")) fold.open = true;
    return own;
  }

  /**
   * Draws it anew after keys have come or gone, and puts the focus at `path` or as near to it as it can.
   * @param {Path} path
   * @param {string} [group] Where the focus goes if nothing on the path is shown.
   */
  #rebuild(path, group) {
    /** @type {(string | undefined)[]} */
    const groups = this.#schema["x-groups"] ?? [undefined];
    this.#holder.replaceChildren(...groups.map((own) => this.#section(own)));
    const found = path.map((_, cut) => this.#at(dotted(path.slice(0, path.length - cut)))).find(Boolean);
    const near = found ?? (group ? this.#holder.children[groups.indexOf(group)] : undefined);
    const control = near?.querySelector("input:not([type=range]), select, textarea") ?? near?.querySelector("summary");
    if (control instanceof HTMLElement) control.focus();
    this.#changed();
  }

  /**
   * One part of a term sheet. A table that every deal has, or that bears the part's name, needs no heading in it.
   * @param {string | undefined} group
   */
  #section(group) {
    /** @type {Members} */
    const all = { rows: [], offers: [] };
    for (const [name, key] of Object.entries(this.#schema.properties ?? {})) {
      const value = this.value[name];
      if (!group || !isTable(value)) {
        if (key["x-group"] === group && name !== "version") this.#member(this.#schema, this.value, [name], all);
      } else if (this.#schema.required?.includes(name) || worded(name) === group) {
        this.#members(key, value, [name], group, all);
      } else {
        const own = this.#members(key, value, [name], group);
        const remove = key["x-group"] === group ? () => delete this.value[name] : undefined;
        if (own.rows.length + own.offers.length) all.rows.push(this.#box(worded(name), key, [name], own, remove));
      }
    }
    return make("section", {}, make("h2", {}, group ?? "Inputs"), ...offered(all.offers, group ?? ""), ...all.rows);
  }

  /**
   * @param {Key} table
   * @param {Entries} value
   * @param {Path} path
   * @param {string} [group] The only group to take keys from.
   * @param {Members} [members]
   */
  #members(table, value, path, group, members = { rows: [], offers: [] }) {
    for (const [name, key] of Object.entries(table.properties ?? {})) {
      if (!group || key["x-group"] === group) this.#member(table, value, [...path, name], members);
    }
    return members;
  }

  /**
   * Adds the row of a table's key if it is stated, and otherwise a button that adds it.
   * @param {Key} table
   * @param {Entries} values
   * @param {Path} path
   * @param {Members} members
   */
  #member(table, values, path, { rows, offers }) {
    const name = `${path.at(-1)}`;
    const [key, value] = [shaped(table.properties?.[name] ?? {}, values[name]), values[name]];
    if (value === undefined) {
      const onclick = () => {
        for (const [rival = "", word] of (key["x-displaces"] ?? []).map((own) => own.split("="))) {
          if (word === undefined || values[rival] === word) delete values[rival];
        }
        values[name] = blank(key);
        this.#rebuild(path);
      };
      const offer = make("button", { type: "button", title: help(key), onclick }, worded(name));
      offer.dataset.offer = dotted(path);
      offers.push(offer);
      return;
    }
    const remove = table.required?.includes(name) ? undefined : () => delete values[name];
    if (isTable(value)) rows.push(this.#box(worded(name), key, path, this.#members(key, value, path), remove));
    else if (Array.isArray(value) && value.some(isTable))
      rows.push(this.#list(key, value, path, () => delete values[name]));
    else {
      const set = (/** @type {Json} */ typed) => {
        values[name] = typed;
        this.#changed();
      };
      rows.push(described(field(worded(name), key.items ? shaped(key.items, null) : key, value, set), key, path));
    }
  }

  /**
   * A list of tables, such as a schedule of calls.
   * @param {Key} key
   * @param {Json[]} entries
   * @param {Path} path
   * @param {() => void} remove
   */
  #list(key, entries, path, remove) {
    const [name, last] = [worded(`${path.at(-1)}`), entries.findLast(isTable) ?? {}];
    const item = shaped(key.items ?? {}, last);
    const rows = entries.map((entry, index) => {
      const members = this.#members(item, isTable(entry) ? entry : {}, [...path, index]);
      const drop = entries.length > 1 ? () => entries.splice(index, 1) : remove;
      const box = this.#box(`${index + 1}`, { ...key, ...item }, [...path, index], members, drop);
      box.className = "entry";
      return box;
    });
    const onclick = () => this.#rebuild([...path, entries.push(blank(item, Object.keys(last))) - 1]);
    const more = make("button", { type: "button", className: "more", onclick }, "Add an entry");
    const summary = make("summary", {}, name, make("small", {}, ` (${entries.length})`));
    return described(
      make("details", { className: "list", open: entries.length <= MOST_OPEN }, summary, ...rows, more),
      key,
      path,
    );
  }

  /**
   * @param {string} title
   * @param {Key} key
   * @param {Path} path
   * @param {Members} members
   * @param {() => void} [remove]
   */
  #box(title, key, path, { rows, offers }, remove) {
    const box = make("div", { className: "box", role: "group", ariaLabel: dotted(path) }, make("h3", {}, title));
    box.append(...offered(offers, dotted(path)), ...rows);
    const onclick = () => {
      remove?.();
      this.#rebuild(path.slice(0, -1), key["x-group"]);
    };
    const ariaLabel = `Remove ${dotted(path)}`;
    if (remove)
      box.append(make("button", { type: "button", className: "remove", ariaLabel, title: ariaLabel, onclick }, "×"));
    return described(box, key, path);
  }
}

/**
 * The buttons that add keys, folded away.
 * @param {HTMLElement[]} offers
 * @param {string} place
 */
function offered(offers, place) {
  const summary = make("summary", { ariaLabel: `Add a term to ${place}` }, "Add a term");
  return offers.length ? [make("details", { className: "offers" }, summary, make("div", {}, ...offers))] : [];
}

/**
 * @param {HTMLElement} element
 * @param {Key} key
 * @param {Path} path
 */
function described(element, key, path) {
  [element.dataset.key, element.title] = [dotted(path), help(key)];
  return element;
}
