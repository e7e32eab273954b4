/** Keyboard shortcuts that keep out of the way of typing and of dialogs. */

/**
 * @param {Record<string, (event: KeyboardEvent) => unknown>} actions By `event.key`, with
 *   letters in lower case.
 * @param {AbortSignal} [signal]
 */
export function onKeys(actions, signal) {
  /** @param {KeyboardEvent} event */
  function handle(event) {
    const key = event.key?.length === 1 ? event.key.toLowerCase() : event.key;
    const modified = event.ctrlKey || event.metaKey || event.altKey;
    if (!Object.hasOwn(actions, key) || modified || isTaken(key)) return;
    event.preventDefault();
    actions[key](event);
  }
  addEventListener("keydown", handle, { signal });
}

/** Whether the focused control has its own use for the key. @param {string} key */
function isTaken(key) {
  const focused = document.activeElement;
  if (document.querySelector("dialog[open]")) return true;
  if (key === "Escape" || !focused) return false;
  if (focused.matches("[type=range], [role=slider]")) return key.startsWith("Arrow");
  if (focused.matches("button, a, [type=checkbox]")) return key === " " || key === "Enter";
  return focused.matches("input, textarea, select");
}
