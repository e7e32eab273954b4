/** Draws the peaks that the API gives for a sound. */

import { colour } from "./theme.js";

/**
 * @param {import("./surface.js").Pen} pen
 * @param {ArrayLike<number>} peaks The least, greatest and RMS sample of each column.
 * @param {{left: number, right: number, height: number, peak: number}} box `peak` fills the height.
 */
export function drawWaveform(pen, peaks, { left, right, height, peak }) {
  const columns = peaks.length / 3;
  const step = (right - left) / columns;
  /** @param {number} sample */
  const y = (sample) => (height / 2) * (1 - (0.92 * sample) / peak);
  for (const body of [false, true]) {
    pen.fillStyle = colour(body ? "wave-body" : "wave");
    for (let column = 0; column < columns; column++) {
      const [least, greatest, rms] = [0, 1, 2].map((part) => peaks[3 * column + part]);
      const top = y(body ? Math.min(rms, greatest) : greatest);
      const size = y(body ? Math.max(-rms, least) : least) - top;
      const x = Math.floor(left + column * step);
      if (size > 0 || !body) pen.fillRect(x, top, Math.ceil(step), Math.max(size, body ? 0 : 1));
    }
  }
}

/** The largest size of a sample, but never 0. @param {import("../api/arrays.js").Numbers} peaks */
export function peakOf(peaks) {
  let peak = 1e-4;
  for (const sample of peaks) peak = Math.max(peak, Math.abs(sample));
  return peak;
}
