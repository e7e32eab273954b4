/** Builds elements. A string is always text, never markup. */

/** @typedef {Node | string | false | null | undefined} Child */

/**
 * `class`, `role` and names with a hyphen become attributes; the rest are properties, with
 * handlers such as `onclick` among them. What is undefined is left out.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]> & {class?: string} & Record<`${string}-${string}`, unknown>} [properties]
 * @param {...(Child | Child[])} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function h(tag, properties, ...children) {
  const element = document.createElement(tag);
  fill(element, ...children);
  for (const [name, value] of Object.entries(properties ?? {})) {
    if (value === undefined) continue;
    if (/^(class|role)$|-/.test(name)) element.setAttribute(name, String(value));
    else Object.assign(element, { [name]: value });
  }
  return element;
}

/**
 * Replaces the children. If the focus was on one with a `data-key`, its successor gets it.
 * @param {Element} element @param {...(Child | Child[])} children
 */
export function fill(element, ...children) {
  const focused = document.activeElement;
  const key = element.contains(focused) && focused?.getAttribute("data-key");
  const fragment = new DocumentFragment();
  for (const child of children.flat()) if (child) fragment.append(child);
  element.replaceChildren(fragment);
  const successor = key && element.querySelector(`[data-key="${CSS.escape(key)}"]`);
  if (successor instanceof HTMLElement) successor.focus();
}

/** @param {string} classes @param {...(Child | Child[])} children */
export const div = (classes, ...children) => h("div", { class: classes }, ...children);

/** @param {string} classes @param {...(Child | Child[])} children */
export const span = (classes, ...children) => h("span", { class: classes }, ...children);
