/** The lanes that show the sound itself: the ruler, the waveform and the spectrogram. */

import { getArrays } from "../../api/arrays.js";
import { clock } from "../../ui/format.js";
import { clamp, logScale, roundSteps, tickLabel } from "../../ui/scales.js";
import { colour, ramp, theme } from "../../ui/theme.js";
import { drawWaveform, peakOf } from "../../ui/waveform.js";
import { drawPictures, lane, pictures } from "./lane.js";

/** @import { Numbers } from "../../api/arrays.js" */
/** @import { SoundModel } from "./model.js" */

const ROWS = 320;
const RANGE_DB = 80;

/** @param {SoundModel} model */
export function ruler(model) {
  return lane(model, { name: "ruler", signal: model.signal }, (pen, height) => {
    const [from, to] = model.window.now;
    const times = roundSteps(from, to, model.width.now / 110);
    const decimals = clamp(Math.ceil(-Math.log10(times[1] - times[0]) - 0.01) || 0, 0, 5);
    pen.fillStyle = colour("muted");
    for (const time of times) {
      const x = Math.round(model.toX(time));
      const label = model.duration < 60 ? `${time.toFixed(decimals)} s` : clock(time, decimals);
      pen.fillRect(x, height - 6, 1, 6);
      if (x + 4 + pen.measureText(label).width < model.width.now)
        pen.fillText(label, x + 4, height - 7);
    }
  }).node;
}

/** @param {SoundModel} model */
export function waveform(model) {
  const { sound, signal } = model;
  const { node, refresh } = lane(model, { name: "waveform", signal }, (pen, height) => {
    const peak = (held.whole ?? held.close)?.peak ?? 1;
    drawPictures(pen, model, held, ({ peaks }, left, right) =>
      drawWaveform(pen, peaks, { left, right, height, peak }),
    );
    return roundSteps(-peak, peak, 4).map((value) => ({
      y: (height / 2) * (1 - (0.92 * value) / peak),
      label: tickLabel(value),
    }));
  });
  const held = pictures(
    model,
    async (stretch, asking) => {
      const { header, arrays } = await getArrays(`sounds/${sound.id}/waveform`, stretch, asking);
      return {
        start: header.start,
        end: header.end,
        peaks: arrays.peaks,
        peak: peakOf(arrays.peaks),
      };
    },
    refresh,
    signal,
  );
  return node;
}

/** @param {SoundModel} model */
export function spectrogram(model) {
  const { sound, signal } = model;
  /** @type {WeakMap<object, {key: string, image: OffscreenCanvas}>} */
  const images = new WeakMap();
  const { node, refresh } = lane(model, { name: "spectrogram", signal }, (pen, height) => {
    const known = held.whole ?? held.close;
    if (!known) return [];
    drawPictures(pen, model, held, (picture, left, right) => {
      const key = `${theme.now} ${known.loudest}`;
      const before = images.get(picture);
      const image = before?.key === key ? before.image : render(picture.levels, known.loudest);
      images.set(picture, { key, image });
      pen.drawImage(image, left, 0, right - left, height);
    });
    const scale = logScale(known.hertz[0], known.hertz[1]);
    return scale
      .ticks(0, 1, height / 30)
      .map((hertz) => ({ y: height * (1 - scale.place(hertz)), label: tickLabel(hertz) }));
  });
  const held = pictures(
    model,
    async (stretch, asking) => {
      const query = { ...stretch, rows: ROWS };
      const { header, arrays } = await getArrays(`sounds/${sound.id}/spectrogram`, query, asking);
      const { start, end, hertz } = header;
      return { start, end, hertz, levels: arrays.levels, loudest: peakOf(arrays.levels) };
    },
    refresh,
    signal,
  );
  return node;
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
