// Asks the server, and cancels what a newer input has outdated.

import { make } from "./dom.js";

/** The server's refusal, with the dotted key that it blames. */
export class Fault extends Error {
  /**
   * @param {string} message
   * @param {string | null} [key]
   */
  constructor(message, key) {
    super(message);
    this.key = key ?? "";
  }
}

/**
 * Runs a task. A file or text is sent as it is, and anything else as JSON.
 * @template {keyof Results} T
 * @param {T} task
 * @param {object | string} input
 * @param {AbortSignal} [signal]
 * @param {(done: number, what: string) => void} [progress]
 * @returns {Promise<Results[T]>}
 */
export async function ask(task, input, signal, progress) {
  const body = input instanceof Blob || typeof input === "string" ? input : JSON.stringify(input);
  const response = await fetch(`/api/${task}`, { method: "POST", body, signal }).catch(() => {
    throw new Fault("The calculator does not answer. Is `convertible serve` still running?");
  });
  if (!response.ok || !response.body) throw new Fault(await response.text());
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  /** @type {{ result?: Results[T], error?: Fault, progress?: { done: number, what: string } }} */
  let last = {};
  for (let rest = "", read = await reader.read(); !read.done; read = await reader.read()) {
    const lines = (rest + read.value).split("\n");
    rest = lines.pop() ?? "";
    for (const line of lines) {
      last = JSON.parse(line);
      if (last.progress) progress?.(last.progress.done, last.progress.what);
    }
  }
  signal?.throwIfAborted();
  if (last.result !== undefined) return last.result;
  throw new Fault(last.error?.message ?? "The calculator stopped without an answer.", last.error?.key);
}

/** The milliseconds for which a newer input lets work go on. Otherwise a dragged slider would never see a result. */
const GRACE = 80;

/** @typedef {<T extends keyof Results>(task: T, input: object | string) => Promise<Results[T]>} Ask */

/** Runs one piece of work at a time, and shows its progress and its fault. */
export class Lane {
  /** @type {AbortController | undefined} */
  #current;
  /** @type {(() => void) | undefined} */
  #next;
  #started = 0;
  #bar = make("progress", { max: 1 });
  #words = make("span");
  #progress = make("div", { className: "progress", hidden: true }, this.#bar, this.#words);
  #fault = make("p", { className: "fault", role: "alert", hidden: true });
  #region;
  #name;
  #blame;

  /**
   * @param {string} name What the work is called beside its progress.
   * @param {HTMLElement} region What the work fills, which is marked while it is out of date.
   * @param {HTMLElement} status Where its progress and its fault go.
   * @param {(fault: Fault) => void} [blame]
   */
  constructor(name, region, status, blame) {
    this.#name = name;
    this.#region = region;
    this.#blame = blame;
    this.#bar.ariaLabel = name;
    status.append(this.#progress, this.#fault);
  }

  /** Whether newer work waits for the present work to end. */
  get isOutdated() {
    return this.#next !== undefined;
  }

  /** Stops the work, and marks what it showed as out of date. */
  cancel() {
    this.#current?.abort();
    this.#current = this.#next = undefined;
    this.#progress.hidden = this.#fault.hidden = true;
    this.#region.dataset.state = "stale";
  }

  /** @param {(ask: Ask) => Promise<void>} work */
  run(work) {
    const wait = this.#current ? this.#started + GRACE - performance.now() : 0;
    if (wait <= 0) return void this.#start(work);
    const next = () => this.#next === next && this.#start(work);
    this.#next = next;
    setTimeout(next, wait);
  }

  /** @param {(ask: Ask) => Promise<void>} work */
  async #start(work) {
    this.cancel();
    const own = new AbortController();
    [this.#current, this.#started, this.#region.dataset.state] = [own, performance.now(), "busy"];
    let state = "done";
    try {
      await work((task, input) =>
        ask(task, input, own.signal, (done, what) => {
          if (own.signal.aborted) return;
          [this.#bar.value, this.#words.textContent, this.#progress.hidden] = [done, `${this.#name}: ${what}`, false];
        }),
      );
    } catch (error) {
      if (own.signal.aborted) return;
      const fault = error instanceof Fault ? error : new Fault(String(error));
      [this.#fault.textContent, this.#fault.hidden, state] = [fault.message, false, "failed"];
      this.#blame?.(fault);
    }
    if (own.signal.aborted) return;
    [this.#current, this.#progress.hidden, this.#region.dataset.state] = [undefined, true, state];
    this.#next?.();
  }
}
