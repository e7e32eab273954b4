/** The lanes that show audio: the ruler, the waveform and the spectrogram. */

import { getArrays } from "../../api/arrays.js";
import { clock } from "../format.js";
import { clamp, logScale, roundSteps, tickLabel } from "../scales.js";
import { colour, ramp, theme } from "../theme.js";
import { Value } from "../value.js";
import { drawWaveform, peakOf } from "../waveform.js";
import { drawPictures, lane, pictures } from "./lane.js";

/** @import { Numbers } from "../../api/arrays.js" */
/** @import { Child } from "../dom.js" */
/** @import { TimeAxis } from "./axis.js" */

/**
 * @typedef {object} Audio
 * @property {string} path Such as `sounds/12` or `targets/3`.
 * @property {number} duration Its own seconds.
 * @property {number} [slowing] The axis's seconds to one of its own.
 */

/**
 * @typedef {object} Look
 * @property {Child[]} [title]
 * @property {AbortSignal} [signal]
 * @property {Value<number>} [peak] Lanes that share it have one scale.
 * @property {number} [topHertz] By default the highest that the audio has.
 */

const ROWS = 320;
const RANGE_DB = 80;

/** @param {TimeAxis} axis */
export function ruler(axis) {
  return lane(axis, { name: "ruler", signal: axis.signal }, (pen, height) => {
    const [from, to] = axis.window.now;
    const times = roundSteps(from, to, axis.width.now / 110);
    const decimals = clamp(Math.ceil(-Math.log10(times[1] - times[0]) - 0.01) || 0, 0, 5);
    pen.fillStyle = colour("muted");
    for (const time of times) {
      const x = Math.round(axis.toX(time));
      const label = axis.duration < 60 ? `${time.toFixed(decimals)} s` : clock(time, decimals);
      pen.fillRect(x, height - 6, 1, 6);
      if (x + 4 + pen.measureText(label).width < axis.width.now)
        pen.fillText(label, x + 4, height - 7);
    }
  }).node;
}

/** @param {TimeAxis} axis @param {Audio} audio @param {Look} [look] */
export function waveform(axis, audio, look = {}) {
  const { title, signal = axis.signal, peak = new Value(0) } = look;
  const { node, refresh } = lane(axis, { name: "waveform", title, signal }, (pen, height) => {
    drawPictures(pen, axis, held, ({ numbers }, left, right) =>
      drawWaveform(pen, numbers, { left, right, height, peak: peak.now }),
    );
    return roundSteps(-peak.now, peak.now, Math.min(height / 30, 4)).map((value) => ({
      y: (height / 2) * (1 - (0.92 * value) / peak.now),
      label: tickLabel(value),
    }));
  });
  const held = pictures(axis, fetcher(audio, "waveform", peak), refresh, signal);
  peak.watch(refresh, signal);
  return node;
}

/** @param {TimeAxis} axis @param {Audio} audio @param {Look} [look] */
export function spectrogram(axis, audio, look = {}) {
  const { title, signal = axis.signal, peak = new Value(0) } = look;
  /** @type {WeakMap<object, {key: string, image: OffscreenCanvas}>} */
  const images = new WeakMap();
  const { node, refresh } = lane(axis, { name: "spectrogram", title, signal }, (pen, height) => {
    const [low, high] = (held.whole ?? held.close)?.hertz ?? [];
    const scale = logScale(low, look.topHertz ?? high);
    const top = height * (1 - scale.place(high));
    drawPictures(pen, axis, held, (picture, left, right) => {
      const key = `${theme.now} ${peak.now}`;
      const before = images.get(picture);
      const image = before?.key === key ? before.image : render(picture.numbers, peak.now);
      images.set(picture, { key, image });
      pen.drawImage(image, left, top, right - left, height - top);
    });
    return (high ? scale.ticks(0, 1, height / 30) : []).map((hertz) => ({
      y: height * (1 - scale.place(hertz)),
      label: tickLabel(hertz),
    }));
  });
  const held = pictures(axis, fetcher(audio, "spectrogram", peak), refresh, signal);
  peak.watch(refresh, signal);
  return node;
}

/**
 * Gives pictures in the axis's time, and none beyond the audio's end.
 * @param {Audio} audio @param {"waveform" | "spectrogram"} kind @param {Value<number>} peak
 */
function fetcher({ path, duration, slowing = 1 }, kind, peak) {
  /** @param {{start: number, end: number, columns: number}} stretch @param {AbortSignal} asking */
  return async ({ start, end, columns }, asking) => {
    if (start > 0 && start / slowing > duration - 0.001) return undefined;
    const rows = kind === "spectrogram" ? ROWS : null;
    const query = { start: start / slowing, end: end / slowing, columns, rows };
    const { header, arrays } = await getArrays(`${path}/${kind}`, query, asking);
    const numbers = arrays.peaks ?? arrays.levels;
    peak.set(Math.max(peak.now, peakOf(numbers)));
    /** @type {number[] | undefined} */
    const hertz = header.hertz;
    return { start: header.start * slowing, end: header.end * slowing, hertz, numbers };
  };
}

/** @param {Numbers} levels Decibels, column by column. @param {number} loudest */
function render(levels, loudest) {
  const columns = levels.length / ROWS;
  const heat = ramp("heat");
  const quietest = Math.max(loudest - RANGE_DB, 0);
  const inks = heat.map(
    (_, level) => heat[Math.round(255 * clamp((level - quietest) / RANGE_DB, 0, 1))],
  );
  const data = new ImageData(columns, ROWS);
  const pixels = new Int32Array(data.data.buffer);
  for (let column = 0; column < columns; column++) {
    for (let row = 0; row < ROWS; row++) {
      pixels[(ROWS - 1 - row) * columns + column] = inks[levels[column * ROWS + row]];
    }
  }
  const image = new OffscreenCanvas(columns, ROWS);
  image.getContext("2d")?.putImageData(data, 0, 0);
  return image;
}
