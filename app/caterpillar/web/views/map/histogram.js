/** A feature's histogram, on which a range is drawn with the pointer or typed. */

import { div, h } from "../../ui/dom.js";
import { onGestures } from "../../ui/gestures.js";
import { clamp, fitScale } from "../../ui/scales.js";
import { Surface } from "../../ui/surface.js";
import { colour } from "../../ui/theme.js";

/** @import { Filter, MapModel } from "./model.js" */

const BINS = 64;
const GRIP = 10;

/**
 * @param {MapModel} model
 * @param {Filter} filter It is changed in place.
 * @param {() => void} onChange
 * @param {AbortSignal} signal
 */
export function histogram(model, filter, onChange, signal) {
  const values = model.points.column(filter.feature);
  const scale = fitScale(values, model.choices.usualScale(filter.feature));
  const bins = new Uint8Array(values.length).map((_, index) =>
    Number.isNaN(values[index]) ? BINS : clamp(scale.place(values[index]) * BINS, 0, BINS - 1),
  );
  const all = new Float64Array(BINS);
  for (const bin of bins) if (bin < BINS) all[bin]++;
  const tallest = Math.max(...all, 1);
  const ends = () =>
    [filter.low, filter.high].map((end, at) => (end === null ? at : clamp(scale.place(end), 0, 1)));

  const surface = new Surface((pen, width, height) => {
    const shown = new Float64Array(BINS + 1);
    for (const index of model.shown.now) shown[bins[index]]++;
    const [left, right] = ends().map((place) => place * width);
    for (const counts of [all, shown]) {
      pen.fillStyle = colour(counts === all ? "faint" : "wave-body");
      for (let bin = 0; bin < BINS; bin++) {
        // The root keeps rare values in sight.
        const size = (height - 3) * Math.sqrt(counts[bin] / tallest);
        pen.fillRect((bin * width) / BINS, height - size, width / BINS - 1, size);
      }
    }
    if (filter.low === null && filter.high === null) return;
    pen.fillStyle = colour("accent-wash");
    pen.fillRect(left, 0, right - left, height);
    pen.fillStyle = colour("accent");
    for (const edge of [left, right]) pen.fillRect(clamp(edge - 1, 0, width - 2), 0, 2, height);
  }, signal);
  model.shown.watch(surface.refresh, signal);

  const inputs = /** @type {const} */ (["low", "high"]).map((end, at) =>
    h("input", {
      type: "number",
      step: "any",
      value: String(filter[end] ?? ""),
      placeholder: String(Number(scale.value(at).toPrecision(3))),
      "aria-label": `${filter.feature} ${at ? "up to" : "from"}`,
      onchange() {
        filter[end] = inputs[at].value === "" ? null : inputs[at].valueAsNumber;
        onChange();
      },
    }),
  );

  /** An end at the edge is open. @param {number[]} places */
  function choose(places) {
    [filter.low, filter.high] = places
      .sort((a, b) => a - b)
      .map((place) => (place > 0 && place < 1 ? Number(scale.value(place).toPrecision(3)) : null));
    inputs[0].value = String(filter.low ?? "");
    inputs[1].value = String(filter.high ?? "");
    onChange();
  }

  onGestures(surface.canvas, {
    press([pressed]) {
      const { width } = surface;
      const [from, [low, high]] = [pressed / width, ends()];
      const isSet = filter.low !== null || filter.high !== null;
      const held = [low, high].findIndex((end) => Math.abs(end - from) * width < GRIP);
      const slides = isSet && held < 0 && from > low && from < high;
      return {
        move([x]) {
          const shift = clamp(x / width - from, -low, 1 - high);
          if (slides) choose([low + shift, high + shift]);
          else choose([x / width, held < 0 ? from : [high, low][held]]);
        },
        end: (_, moved) => moved || choose([0, 1]),
      };
    },
  });
  surface.canvas.title = "Drag to keep a range; click to keep all";
  return { chart: div("histogram", surface.canvas), inputs };
}
