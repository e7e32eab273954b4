/** The lanes that show descriptors over time, and the aligned score. */

import { get, isNotFound } from "../../api/client.js";
import { iconButton } from "../../ui/controls.js";
import { h, span } from "../../ui/dom.js";
import { noteName } from "../../ui/format.js";
import { fitScale, logScale, tickLabel } from "../../ui/scales.js";
import { line } from "../../ui/surface.js";
import { colour } from "../../ui/theme.js";
import { drawPictures, lane, pictures } from "../../ui/timeline/lane.js";

/** @import { Vocabulary } from "../../api/features.js" */
/** @import { Curves } from "../../api/types.js" */
/** @import { Pen } from "../../ui/surface.js" */
/** @import { SoundModel } from "./model.js" */

/** @param {SoundModel} model @param {string} feature @param {() => void} onArrival @param {AbortSignal} signal */
function curvePictures(model, feature, onArrival, signal) {
  /** @param {{start: number, end: number, columns: number}} stretch @param {AbortSignal} asking */
  async function fetch({ start, end, columns }, asking) {
    // A little more than is in sight, so that the line runs on to the edges.
    const query = { descriptors: feature, start: Math.max(start - 0.01, 0), end: end + 0.01 };
    /** @type {Curves} */
    const answer = await get(
      `sounds/${model.sound.id}/curves`,
      { ...query, max_frames: columns },
      asking,
    ).catch((error) => {
      // A descriptor of the user's own may have been loaded for other sounds only.
      if (isNotFound(error)) return { start, frame_rate: 1, curves: { [feature]: [] } };
      throw error;
    });
    const values = answer.curves[feature].map((value) => value ?? NaN);
    const last = answer.start + Math.max(values.length - 1, 0) / answer.frame_rate;
    return { start: answer.start, end: last, values };
  }
  const held = pictures(model, fetch, onArrival, signal);
  return {
    held,
    /** @param {Pen} pen @param {(value: number) => number} toY @param {number} leap A larger step breaks the line. */
    draw(pen, toY, leap = Infinity) {
      drawPictures(pen, model, held, ({ values }, left, right) => {
        const step = (right - left) / Math.max(values.length - 1, 1);
        const points = values.map((value, at) => [
          left + at * step,
          Math.abs(value - values[at - 1]) > leap ? NaN : toY(value),
        ]);
        line(pen, points, colour("curve"), 1.25);
      });
    },
  };
}

/**
 * @param {SoundModel} model @param {Vocabulary} vocabulary @param {string} feature
 * @param {() => void} onRemove @param {AbortSignal} signal
 */
export function curveLane(model, vocabulary, feature, onRemove, signal) {
  const absence = span("muted");
  const title = [
    vocabulary.title(feature),
    absence,
    iconButton("close", `Remove ${feature}`, onRemove),
  ];
  const { node, refresh } = lane(model, { name: "curve", title, signal }, (pen, height) => {
    const { whole, close } = curve.held;
    const values = (close ?? whole)?.values ?? [];
    const hasValues = !values.every(Number.isNaN);
    absence.textContent = hasValues || !whole ? "" : "no value here";
    if (!hasValues) return [];
    const isLog = vocabulary.isLogarithmic(feature);
    const fitted = fitScale(values, isLog ? "log" : "linear", 0.005);
    // Some room, or a steady pitch would be blown up into wild jumps.
    const scale =
      isLog && fitted.value(0) > 0
        ? logScale(fitted.value(0) / 1.06, fitted.value(1) * 1.06)
        : fitted;
    /** @param {number} value */
    const toY = (value) => height - 6 - (height - 14) * scale.place(value);
    curve.draw(pen, toY);
    return scale
      .ticks(0, 1, height / 26)
      .map((value) => ({ y: toY(value), label: tickLabel(value) }));
  });
  const curve = curvePictures(model, feature, refresh, signal);
  return node;
}

/** The written notes where they were played, over the pitch as it was played. @param {SoundModel} model */
export function scoreLane(model) {
  const { signal } = model;
  if (!notesOf(model).length) return h("div", { hidden: true });
  const { node, refresh } = lane(
    model,
    { name: "score", title: ["score"], signal },
    (pen, height) => {
      const { notes, toY, keys } = scoreLayout(model, height);
      const size = toY(0) - toY(1);
      curve.draw(pen, toY, 2.5);
      pen.globalCompositeOperation = "destination-over";
      pen.fillStyle = colour("note");
      for (const { start, end, pitch } of model.visible(notes)) {
        const length = Math.max((end - start) * model.zoom - 1, 1);
        pen.fillRect(model.toX(start), toY(pitch + 0.5), length, Math.max(size, 2));
      }
      const step = [1, 2, 3, 4, 6, 12].find((semitones) => semitones * size > 18) ?? 24;
      return keys
        .filter((key) => key % step === 0)
        .map((key) => ({ y: toY(key), label: noteName(key) }));
    },
  );
  const curve = curvePictures(model, "pitch", refresh, signal);
  model.layer.watch(refresh);
  return node;
}

/** The note at a pixel of the score's lane. @param {SoundModel} model @param {number} x @param {number} y @param {number} height */
export function noteAt(model, x, y, height) {
  if (y < 0 || y >= height) return undefined;
  const [{ notes, toY }, time] = [scoreLayout(model, height), model.toTime(x)];
  return notes
    .filter(({ start, end }) => start <= time && time < end)
    .sort((a, b) => Math.abs(toY(a.pitch) - y) - Math.abs(toY(b.pitch) - y))
    .at(0);
}

/** The notes of the segmentation that is shown, or else of the newest that has any. @param {SoundModel} model */
function notesOf({ pieces, layer }) {
  const notes = pieces.filter(({ type, pitch }) => type === "note" && !Number.isNaN(pitch));
  const cuts = new Set(notes.map(({ cut }) => cut));
  const chosen = cuts.has(layer.now.cut) ? layer.now.cut : Math.max(...cuts);
  return notes.filter(({ cut }) => cut === chosen);
}

/** @param {SoundModel} model @param {number} height */
function scoreLayout(model, height) {
  const notes = notesOf(model);
  const pitches = new Set(notes.map(({ pitch }) => pitch));
  const [low, high] = [Math.min(127, ...pitches) - 2, Math.max(0, ...pitches) + 2];
  const keys = Array.from({ length: Math.max(high - low, 0) }, (_, at) => low + at);
  /** @param {number} pitch */
  const toY = (pitch) => (height * (high - pitch)) / (high - low);
  return { notes, toY, keys };
}
