/** Buttons and form controls. Each has a name that a screen reader can say. */

import { div, h, span } from "./dom.js";
import { icon } from "./icons.js";

/** @import { Child } from "./dom.js" */
/** @import { IconName } from "./icons.js" */
/** @typedef {{value: string, label: string, group?: string, title?: string, icon?: IconName}} Option */

let lists = 0;

/**
 * While a promise from `action` is pending, further clicks do nothing.
 * @param {string} label
 * @param {(event: MouseEvent) => unknown} action
 * @param {{icon?: IconName, kind?: "primary" | "danger" | "quiet", title?: string}} [look]
 */
export function button(label, action, look = {}) {
  const element = h(
    "button",
    { type: "button", class: look.kind, title: look.title },
    look.icon && icon(look.icon),
    label,
  );
  element.onclick = async (event) => {
    if (element.ariaBusy) return;
    const result = action(event);
    if (!(result instanceof Promise)) return;
    element.ariaBusy = "true";
    await result.finally(() => (element.ariaBusy = null));
  };
  return element;
}

/** @param {IconName} name @param {string} label @param {(event: MouseEvent) => unknown} action */
export function iconButton(name, label, action) {
  const element = button("", action, { icon: name, kind: "quiet", title: label });
  element.classList.add("square");
  element.ariaLabel = label;
  return element;
}

/**
 * @param {string} label @param {Option[]} options @param {string} value
 * @param {(value: string) => unknown} [onChange]
 */
export function select(label, options, value, onChange) {
  const element = h("select", { "aria-label": label, "data-key": label });
  /** @type {Map<string | undefined, HTMLElement>} */
  const groups = new Map([[undefined, element]]);
  for (const { group, label, value, title } of options) {
    const parent = groups.get(group) ?? element.appendChild(h("optgroup", { label: group }));
    groups.set(group, parent);
    parent.append(h("option", { value, title }, label));
  }
  element.value = value;
  element.onchange = () => onChange?.(element.value);
  return element;
}

/** Options that are called what they are. @param {string[]} values @returns {Option[]} */
export const plainOptions = (values) =>
  values.map((value) => ({ value, label: value.replaceAll("_", " ") }));

/**
 * A row of buttons of which one is pressed.
 * @param {string} label @param {Option[]} options
 * @param {import("./value.js").Value<string>} value
 * @param {AbortSignal} [signal] Needed if the value outlives the buttons.
 */
export function segmented(label, options, value, signal) {
  const buttons = options.map((option) =>
    button(option.label, () => value.set(option.value), option),
  );
  value.watch(
    (now) => buttons.forEach((item, at) => (item.ariaPressed = String(options[at].value === now))),
    signal,
  );
  return h("div", { class: "segmented", role: "group", "aria-label": label }, buttons);
}

/**
 * @param {string} label
 * @param {{min: number, max: number, step: number, show: (value: number) => string}} range
 * @param {number} value
 * @param {(value: number) => void} onInput
 */
export function slider(label, { min, max, step, show }, value, onInput) {
  const shown = span("readout", show(value));
  const input = h("input", { type: "range", min: `${min}`, max: `${max}`, step: `${step}` });
  input.ariaLabel = label;
  input.valueAsNumber = value;
  input.oninput = () => {
    shown.textContent = input.ariaValueText = show(input.valueAsNumber);
    onInput(input.valueAsNumber);
  };
  return div("setting", span("name", label), div("row", input, shown));
}

/**
 * A text input that offers the texts in `list` as the user types.
 * @param {string[]} suggestions
 * @param {{value?: string, required?: boolean, placeholder?: string}} [properties]
 */
export function suggesting(suggestions, properties) {
  const options = suggestions.map((value) => h("option", { value }));
  const list = h("datalist", { id: `list-${lists++}` }, options);
  const input = h("input", { type: "text", autocomplete: "off", ...properties });
  input.setAttribute("list", list.id);
  return { input, list, nodes: [input, list] };
}

/** A control under its name. @param {string} label @param {...(Child | Child[])} control */
export const field = (label, ...control) =>
  h("label", { class: "field" }, span("name", label), ...control);

/** Controls beside their name. @param {string} label @param {...(Child | Child[])} controls */
export const setting = (label, ...controls) =>
  div("setting", span("name", label), div("row", ...controls));

/** @param {string} label */
export function checkbox(label, checked = false) {
  const input = h("input", { type: "checkbox", checked });
  return { input, node: h("label", { class: "check" }, input, label) };
}

/** A titled part of a side panel. @param {string} title @param {Child[]} actions @param {...(Child | Child[])} body */
export const section = (title, actions, ...body) =>
  h("section", { "aria-label": title }, div("heading", h("h2", {}, title), actions), ...body);

/** What a view shows when it has nothing to show. @param {string} title @param {...Child} body */
export const emptyState = (title, ...body) => div("empty", h("h1", {}, title), ...body);
