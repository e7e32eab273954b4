/** Controls that each set one setting of the draft. */

import { checkbox, select, setting, slider } from "../../ui/controls.js";
import { number } from "../../ui/format.js";

/** @import { Option } from "../../ui/controls.js" */
/** @import { Composition } from "./model.js" */
/** @typedef {{name: string, label: string, about: string}} Named */

/** The powers of ten that a weight's slider runs through. Below them, it is off. */
const POWERS = { min: -3.05, max: 2, step: 0.05 };

/** @param {string} label @param {number} weight @param {(weight: number) => void} onInput */
export function weightSlider(label, weight, onInput) {
  const first = Math.max(Math.log10(weight) || 0, POWERS.min);
  /** @param {number} power */
  const weightAt = (power) => (power <= POWERS.min ? 0 : Number((10 ** power).toPrecision(2)));
  /** @param {number} power */
  const show = (power) => (power <= POWERS.min ? "off" : number(weightAt(power)));
  return slider(label, { ...POWERS, show }, first, (power) => onInput(weightAt(power)));
}

/** @param {Composition} model */
export function settingControls(model) {
  /**
   * @param {Named} named
   * @param {(value: any, set: (value: unknown) => void) => HTMLElement} make
   */
  function control({ name, about }, make) {
    const node = make(model.settings[name], (value) => model.change({ [name]: value }, true));
    node.title = `${about} (${name})`;
    return node;
  }
  return {
    /** @param {Named} named */
    weight: (named) =>
      control(named, (value, set) => weightSlider(named.label, Number(value), set)),
    /** @param {Named} named @param {Parameters<typeof slider>[1]} range */
    range: (named, range) =>
      control(named, (value, set) => slider(named.label, range, Number(value), set)),
    /** @param {Named} named @param {Option[]} options */
    choice: (named, options) =>
      control(named, (value, set) =>
        setting(
          named.label,
          select(named.label, options, value ?? "", (chosen) => set(chosen || null)),
        ),
      ),
    /** @param {Named} named */
    flag: (named) =>
      control(named, (value, set) => {
        const { input, node } = checkbox(named.label, !!value);
        input.onchange = () => set(input.checked);
        return node;
      }),
  };
}
