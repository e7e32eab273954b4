/** Scales put values at places from 0 to 1, and choose the values to label. */

import { number } from "./format.js";

/**
 * @typedef {object} Scale
 * @property {(value: number) => number} place
 * @property {(place: number) => number} value
 * @property {(from: number, to: number, count: number) => number[]} ticks Between two places.
 */

const SAMPLE_SIZE = 4096;

/** @param {number} value @param {number} low @param {number} high */
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** @param {number} low @param {number} high @returns {Scale} */
export function linearScale(low, high) {
  if (!(high > low)) [low, high] = Number.isFinite(low) ? [low - 1, low + 1] : [0, 1];
  /** @param {number} place */
  const value = (place) => low + place * (high - low);
  return {
    place: (item) => (item - low) / (high - low),
    value,
    ticks: (from, to, count) => roundSteps(value(from), value(to), count),
  };
}

/** Values up to 0 lie at the low end. @param {number} low @param {number} high @returns {Scale} */
export function logScale(low, high) {
  const inner = linearScale(Math.log(low), Math.log(high));
  /** @param {number} place */
  const value = (place) => Math.exp(inner.value(place));
  return {
    place: (item) => inner.place(Math.log(item <= 0 ? low : item)),
    value,
    ticks(from, to, count) {
      const [first, last] = [value(from), value(to)];
      const decades = Math.log10(last / first);
      if (decades < 0.6) return roundSteps(first, last, count);
      const factors = count / decades >= 1.5 ? [1, 2, 5] : [1];
      const stride = Math.ceil(decades / Math.max(count, 1) / 1.5);
      const ticks = [];
      for (let power = Math.floor(Math.log10(first)); 10 ** power <= last; power += stride) {
        ticks.push(...factors.map((factor) => factor * 10 ** power));
      }
      return ticks.filter((tick) => tick >= first && tick <= last);
    },
  };
}

/** Places by rank, so that values spread evenly. @param {Float64Array} sorted @returns {Scale} */
function evenScale(sorted) {
  const last = sorted.length - 1;
  /** @param {number} place */
  function value(place) {
    const rank = clamp(place, 0, 1) * last;
    const below = Math.min(Math.floor(rank), last - 1);
    return sorted[below] + (sorted[below + 1] - sorted[below]) * (rank - below);
  }
  return {
    place(item) {
      const above = clamp(firstAtLeast(sorted, item), 1, last);
      const gap = sorted[above] - sorted[above - 1] || Infinity;
      return clamp((above - 1 + (item - sorted[above - 1]) / gap) / last, 0, 1);
    },
    value,
    ticks: (from, to, count) => [
      ...new Set(roundSteps(from, to, count).map((place) => Number(value(place).toPrecision(3)))),
    ],
  };
}

/**
 * A scale for these values, among which NaN is no value.
 * @param {ArrayLike<number>} values
 * @param {string} kind `linear`, `log` or `even`.
 * @param {number} [trim] The share of outliers to leave off each end.
 */
export function fitScale(values, kind, trim = 0) {
  const floor = kind === "log" ? 0 : -Infinity;
  const stride = Math.ceil(values.length / SAMPLE_SIZE);
  const sample = [];
  let [low, high, seen] = [Infinity, -Infinity, 0];
  for (let index = 0; index < values.length; index++) {
    const value = values[index];
    if (!(value > floor && value < Infinity)) continue;
    if (value < low) low = value;
    if (value > high) high = value;
    if (seen++ % stride === 0) sample.push(value);
  }
  if (!seen) return linearScale(0, 1);
  const even = evenScale(Float64Array.from([low, ...sample, high]).sort());
  if (kind === "even" && high > low) return even;
  if (even.value(trim) < even.value(1 - trim)) {
    [low, high] = [even.value(trim), even.value(1 - trim)];
  }
  return kind === "log" ? logScale(low, high) : linearScale(low, high);
}

/** About `count` multiples of 1, 2 or 5. @param {number} low @param {number} high @param {number} count */
export function roundSteps(low, high, count) {
  const rough = (high - low) / Math.max(count, 1);
  if (!(rough > 0)) return [];
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough * 0.75) ?? 10);
  const first = Math.ceil(low / step);
  const length = Math.floor(high / step) - first + 1;
  return Array.from({ length }, (_, index) => (first + index) * step);
}

/** @param {number} value */
export const tickLabel = (value) =>
  Math.abs(value) >= 1000 ? `${number(value / 1000, 5)}k` : number(value, 5);

/** The first position in `sorted` with at least `value`. @param {ArrayLike<number>} sorted @param {number} value */
export function firstAtLeast(sorted, value) {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}
