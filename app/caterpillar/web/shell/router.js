/** Shows the view that the URL names, as in `#/map?corpus=drums`, and keeps its state there. */

import { ProblemError, isAbort, searchParams } from "../api/client.js";
import { silence } from "../audio/output.js";
import { button, emptyState } from "../ui/controls.js";
import { div, fill, h } from "../ui/dom.js";
import { signInOffer } from "../ui/sign_in.js";
import { latestOnly } from "../ui/timing.js";
import { toastFailure } from "../ui/toasts.js";
import { Value } from "../ui/value.js";
import { selectUnit, selectedUnit } from "./selection.js";

/** @import { Query } from "../api/client.js" */
/** @import { Unit } from "../api/types.js" */

/**
 * What a view's `mount` is given. `signal` aborts when the user leaves.
 * @typedef {{root: HTMLElement, state: UrlState, signal: AbortSignal}} View
 */

/**
 * @typedef {object} ViewEntry
 * @property {string} name
 * @property {string} title
 * @property {() => Promise<{mount: (view: View) => unknown}>} load
 * @property {Record<string, string>} [keys] Its shortcuts, for the list of keys.
 * @property {(last: URLSearchParams, unit: Unit | null) => URLSearchParams} [resume] The state
 *   that its tab leads to, if that is not always the last.
 */

// Safari refuses more than 100 changes of the URL in ten seconds.
const WRITE_MS = 120;

let shownHash = "";
/** @type {Map<string, URLSearchParams>} */
const lastStates = new Map();

/** The view that is shown. It is replaced whenever its state changes. */
export const route = new Value({ name: "" });

export class UrlState {
  #name;
  #params;
  #signal;
  #isUnwritten = false;
  #isResting = false;

  /** @param {string} name @param {URLSearchParams} params @param {AbortSignal} signal */
  constructor(name, params, signal) {
    this.#name = name;
    this.#params = params;
    this.#signal = signal;
  }

  /** @param {string} key */
  get(key) {
    return this.#params.get(key);
  }

  /** @param {string} key */
  all(key) {
    return this.#params.getAll(key);
  }

  /** Numbers with commas between them; none if any is not one. @param {string} key */
  numbers(key) {
    const numbers = (this.get(key) || "none").split(",").map(Number);
    return numbers.every(Number.isFinite) ? numbers : [];
  }

  /** Changes the URL, without a step in the history. Null removes a key. @param {Query} changes */
  set(changes) {
    if (this.#signal.aborted) return;
    change(this.#params, changes);
    lastStates.set(this.#name, this.#params);
    route.set({ name: this.#name });
    this.#isUnwritten = true;
    if (!this.#isResting) this.#write();
  }

  #write() {
    // After a link is followed, the URL is another view's before this one hears of it.
    this.#isResting = this.#isUnwritten && !this.#signal.aborted && location.hash === shownHash;
    if (!this.#isResting) return;
    history.replaceState(null, "", hashOf(this.#name, this.#params));
    shownHash = location.hash;
    this.#isUnwritten = false;
    setTimeout(() => this.#write(), WRITE_MS);
  }
}

/** A link to a view in just this state. @param {string} name @param {Query} [query] */
export const link = (name, query = {}) => hashOf(name, searchParams(query));

/** A link to a view as the user left it, with changes. @param {string} name @param {Query} [changes] */
export const linkBack = (name, changes = {}) =>
  hashOf(name, change(lastState(name), { unit: null, ...changes }));

/** Where a view's tab leads. @param {ViewEntry} view */
export function tabLink({ name, resume }) {
  const state = resume?.(lastState(name), selectedUnit.now) ?? lastState(name);
  return hashOf(name, change(state, { unit: selectedUnit.now?.id }));
}

/** @param {string} name */
export const lastState = (name) => new URLSearchParams(lastStates.get(name));

/** @param {ViewEntry[]} views @param {HTMLElement} main */
export function startRouter(views, main) {
  const nextView = latestOnly();

  async function show() {
    const signal = nextView();
    shownHash = location.hash;
    const [, path, search] = /^#?\/?([^?]*)\??(.*)$/s.exec(shownHash) ?? [];
    const name = path || views[0].name;
    const entry = views.find((view) => view.name === name);
    const state = new UrlState(name, new URLSearchParams(search), signal);
    const root = div(`view ${entry?.name ?? ""}`);
    silence();
    fill(main, root);
    document.title = `${entry?.title ?? "Not found"} · Caterpillar`;
    state.set({});
    try {
      if (!entry)
        throw new ProblemError({ title: "Not found", detail: `There is no view “${name}”.` });
      const [module] = await Promise.all([entry.load(), adoptUnit(state)]);
      signal.throwIfAborted();
      selectedUnit.watch((unit) => state.set({ unit: unit?.id }), signal);
      await module.mount({ root, state, signal });
    } catch (error) {
      if (!(error instanceof ProblemError)) throw error;
      const afresh = h("a", { class: "button", href: link(entry?.name ?? "") }, "Start afresh");
      const ways = div("row", signInOffer(error) || button("Try again", show), afresh);
      fill(root, emptyState(error.problem.title, h("p", {}, error.message), ways));
    }
  }

  addEventListener("hashchange", show);
  show();
}

/** A link's unit becomes the selected one. If it is gone, the view still opens. @param {UrlState} state */
async function adoptUnit(state) {
  const [id] = state.numbers("unit");
  if (!id || id === selectedUnit.now?.id) return;
  await selectUnit(id).catch((error) => isAbort(error) || toastFailure(error));
}

/** @param {URLSearchParams} params @param {Query} changes */
function change(params, changes) {
  for (const key of Object.keys(changes)) params.delete(key);
  for (const [key, value] of searchParams(changes)) params.append(key, value);
  return params;
}

/** @param {string} name @param {URLSearchParams} params */
function hashOf(name, params) {
  const search = String(params).replaceAll("%2C", ",").replaceAll("%3A", ":");
  return `#/${name}${search && "?"}${search}`;
}
