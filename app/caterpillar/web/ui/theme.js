/** Light or dark, and the stylesheet's colours for those who draw on a canvas. */

import { Value } from "./value.js";

/** @typedef {[number, number, number]} Rgb */

const STORED = "caterpillar.theme";
const prefersDark = matchMedia("(prefers-color-scheme: dark)");
const systemTheme = () => (prefersDark.matches ? "dark" : "light");
/** @type {Map<string, string>} */
const resolved = new Map();

export const theme = new Value(localStorage.getItem(STORED) ?? systemTheme());

theme.watch((now) => {
  document.documentElement.dataset.theme = now;
  resolved.clear();
});
prefersDark.addEventListener("change", () =>
  theme.set(localStorage.getItem(STORED) ?? systemTheme()),
);

/** Switching back to the system's theme follows the system again. */
export function switchTheme() {
  theme.set(theme.now === "dark" ? "light" : "dark");
  if (theme.now === systemTheme()) localStorage.removeItem(STORED);
  else localStorage.setItem(STORED, theme.now);
}

/** The variable `--name` of styles/theme.css. @param {string} name */
export function colour(name) {
  if (!resolved.has(name)) {
    const probe = document.body.appendChild(document.createElement("i"));
    probe.style.color = `var(--${name})`;
    resolved.set(name, getComputedStyle(probe).color);
    probe.remove();
  }
  return resolved.get(name) ?? "";
}

/** @param {string} name */
export const rgb = (name) =>
  /** @type {Rgb} */ ((colour(name).match(/[\d.]+/g) ?? []).slice(0, 3).map(Number));

/** A pixel of an ImageData seen as 32 bits. @param {number[]} channels */
export const pixel = ([red, green, blue]) => (255 << 24) | (blue << 16) | (green << 8) | red;

/** 256 pixels that run through the variables `--name-0` to `--name-4`. @param {string} name */
export function ramp(name) {
  const stops = [0, 1, 2, 3, 4].map((stop) => rgb(`${name}-${stop}`));
  return Int32Array.from({ length: 256 }, (_, index) => {
    const stop = Math.floor(index / 64);
    const share = (index % 64) / 63;
    return pixel(stops[stop].map((from, at) => from + (stops[stop + 1][at] - from) * share));
  });
}

/** 256 pixels of which neighbours differ clearly, for things that have no order. */
export function distinctColours() {
  return Int32Array.from({ length: 256 }, (_, index) => {
    const hue = (index * 0.381966 + 0.56) % 1;
    const middle = (theme.now === "dark" ? 172 : 128) + ((index % 3) - 1) * 16;
    return pixel([0, 1, 2].map((at) => middle + 66 * Math.cos(2 * Math.PI * (hue - at / 3))));
  });
}

/** @param {number} packed */
export const cssColour = (packed) =>
  `rgb(${packed & 255} ${(packed >> 8) & 255} ${(packed >> 16) & 255})`;
