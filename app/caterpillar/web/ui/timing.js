/** Ways to do less when events come faster than the work. */

/**
 * Runs `work` once the calls have paused for `ms`.
 * @param {() => void} work @param {number} ms @param {AbortSignal} [signal]
 */
export function debounced(work, ms, signal) {
  let timer = 0;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(() => signal?.aborted || work(), ms);
  };
}

/** Runs `work` before the next paint, however often it is asked for. @param {() => void} work */
export function oncePerFrame(work) {
  let asked = false;
  return () => {
    if (asked) return;
    asked = true;
    requestAnimationFrame(() => {
      asked = false;
      work();
    });
  };
}

/**
 * Each call gives a new signal and aborts the one before, so that a late answer never wins.
 * @param {AbortSignal} [parent]
 */
export function latestOnly(parent) {
  let current = new AbortController();
  parent?.addEventListener("abort", () => current.abort());
  return () => {
    current.abort();
    current = new AbortController();
    if (parent?.aborted) current.abort();
    return current.signal;
  };
}
