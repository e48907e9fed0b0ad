// Makes and finds elements. Text goes in only as text.

/**
 * @template {keyof HTMLElementTagNameMap} T
 * @param {T} tag
 * @param {Partial<HTMLElementTagNameMap[T]>} [properties]
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[T]}
 */
export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/**
 * @template {HTMLElement} [T=HTMLElement]
 * @param {string} selector
 * @param {new () => T} [kind]
 * @returns {T}
 */
export function find(selector, kind) {
  const element = document.querySelector(selector);
  if (!(element instanceof (kind ?? HTMLElement))) throw new Error(`the page has no ${selector}`);
  return /** @type {T} */ (element);
}

/**
 * A key's name as a label.
 * @param {string} name
 */
export function worded(name) {
  return name.charAt(0).toUpperCase() + name.slice(1).replaceAll("_", " ");
}

/**
 * Fills `holder` with radio buttons that look like tabs, of which the first is chosen.
 * @param {HTMLElement} holder
 * @param {string[]} labels
 * @param {(index: number) => void} choose
 */
export function tabs(holder, labels, choose) {
  const buttons = labels.map((value, index) =>
    make("input", { type: "radio", name: holder.id, value, checked: index === 0, onchange: () => choose(index) }),
  );
  holder.replaceChildren(...buttons.map((button) => make("label", {}, button, make("span", {}, button.value))));
  return buttons;
}

/**
 * Has a button ask for a file.
 * @param {HTMLElement} button
 * @param {(file: File) => void} open
 */
export function chooser(button, open) {
  button.onclick = () => {
    const input = make("input", { type: "file", onchange: () => input.files?.[0] && open(input.files[0]) });
    input.click();
  };
}

/**
 * Has the browser save a file.
 * @param {string} name
 * @param {BlobPart} content
 */
export function download(name, content) {
  const href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
