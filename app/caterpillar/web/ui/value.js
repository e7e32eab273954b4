/**
 * A value that tells its watchers when it is replaced.
 * @template T
 */
export class Value {
  /** @type {Set<(value: T) => void>} */
  #watchers = new Set();

  /** @param {T} value */
  constructor(value) {
    /** Read it here; change it with `set`. */
    this.now = value;
  }

  /** @param {T} value */
  set(value) {
    if (Object.is(value, this.now)) return;
    this.now = value;
    for (const watcher of [...this.#watchers]) watcher(value);
  }

  /**
   * Calls `watcher` now, and on every change until `signal` aborts.
   * @param {(value: T) => void} watcher @param {AbortSignal} [signal]
   */
  watch(watcher, signal) {
    if (signal?.aborted) return;
    this.#watchers.add(watcher);
    signal?.addEventListener("abort", () => this.#watchers.delete(watcher));
    watcher(this.now);
  }
}
