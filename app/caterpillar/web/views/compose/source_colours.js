/** Each sound has one colour, in every version. */

import { span } from "../../ui/dom.js";
import { cssColour, distinctColours, theme } from "../../ui/theme.js";

/** @type {string[]} */
let inks = [];
theme.watch(() => (inks = Array.from(distinctColours(), cssColour)));

/** @param {number} soundId */
export const sourceColour = (soundId) => inks[soundId % inks.length];

/** It has the colours of the present theme only. @param {number} soundId */
export function swatch(soundId) {
  const node = span("swatch");
  node.style.background = sourceColour(soundId);
  return node;
}
