/** Each sound has one colour, in every version. */

import { span } from "../../ui/dom.js";
import { cssColour, distinctColours, theme } from "../../ui/theme.js";

let inks = distinctColours();
theme.watch(() => (inks = distinctColours()));

/** @param {number} soundId */
export const sourceColour = (soundId) => cssColour(inks[soundId % inks.length]);

/** Black or white, whichever reads better on its colour. @param {number} soundId */
export function letteringOn(soundId) {
  const [red, green, blue] = [0, 8, 16].map(
    (shift) => (inks[soundId % inks.length] >> shift) & 255,
  );
  return 0.21 * red + 0.72 * green + 0.07 * blue > 118 ? "black" : "white";
}

/** It has the colours of the present theme only. @param {number} soundId */
export function swatch(soundId) {
  const node = span("swatch");
  node.style.background = sourceColour(soundId);
  return node;
}
