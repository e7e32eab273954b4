/** A target without audio: its units as a piano roll, and its curves. */

import { get } from "../../api/client.js";
import { noteName } from "../../ui/format.js";
import { fitScale } from "../../ui/scales.js";
import { line } from "../../ui/surface.js";
import { colour } from "../../ui/theme.js";
import { GUTTER } from "../../ui/timeline/axis.js";
import { lane } from "../../ui/timeline/lane.js";
import { captionsOf, paintCaptions } from "./text.js";

/** @import { Pen } from "../../ui/surface.js" */
/** @import { TimeAxis } from "../../ui/timeline/axis.js" */
/** @import { Stage } from "./stage.js" */
/** @typedef {{start: number, end: number, voice: number, values: Record<string, any>}} WrittenUnit */
/** @typedef {{units: WrittenUnit[], curves: Record<string, [number, number | null][]>}} Written */

const MOST_CURVES = 5;
const CURVE_INKS = ["curve", "ramp-2", "ramp-4", "ramp-0", "ramp-3"];
const LEAST_KEYS = 12;

/** @param {Stage} stage */
export function writtenLane({ target, slowing, axis, signal }) {
  let roll = layOut([], slowing);
  /** @type {Written["curves"]} */
  let curves = {};
  let captions = captionsOf([], slowing);
  const about = { name: "written", title: ["target"], signal };
  const { node, refresh } = lane(axis, about, (pen, height) => {
    if (target.kind === "text") {
      paintCaptions(pen, axis, captions, height);
      return [];
    }
    const size = height / (roll.labels.length + 2);
    /** @param {number} row */
    const toY = (row) => height - (row + 1.5) * size;
    const thickness = Math.min(Math.max(size - 1, 2), 14);
    pen.fillStyle = colour("wave-body");
    for (const { start, end, row } of axis.visible(roll.notes)) {
      const width = Math.max((end - start) * axis.zoom - 1, 1);
      pen.fillRect(axis.toX(start), toY(row) - thickness / 2, width, thickness);
    }
    paintCurves(pen, axis, curves, slowing, height);
    return roll.labels
      .map((label, row) => ({ y: toY(row), label }))
      .filter(({ label }) => size >= 12 || /^C-?\d/.test(label));
  });
  get(`targets/${target.id}/document`, {}, signal).then((/** @type {Written} */ written) => {
    [roll, curves] = [layOut(written.units, slowing), written.curves];
    captions = captionsOf(written.units, slowing);
    refresh();
  });
  return node;
}

/** Rows for what has no pitch, such as drums, and above them one for each key. @param {WrittenUnit[]} units @param {number} slowing */
function layOut(units, slowing) {
  const pitches = units.map(({ values: { midi_pitch, pitch, f0 } }) =>
    Math.round(midi_pitch ?? pitch ?? (f0 ? 69 + 12 * Math.log2(f0 / 440) : NaN)),
  );
  const keys = [...new Set(pitches)].filter((key) => key >= 0 && key < 128);
  /** @param {WrittenUnit} unit @returns {string} */
  const nameOf = ({ values, voice }) => values.category ?? `voice ${voice + 1}`;
  const names = [...new Set(units.filter((_, at) => !keys.includes(pitches[at])).map(nameOf))];
  const range = Math.max(...keys) - Math.min(...keys) + 1;
  const length = keys.length ? Math.max(range, LEAST_KEYS) : 0;
  const lowest = Math.min(...keys) - Math.floor((length - range) / 2);
  return {
    labels: [...names, ...Array.from({ length }, (_, at) => noteName(lowest + at))],
    notes: units.map((unit, at) => ({
      start: unit.start * slowing,
      end: unit.end * slowing,
      row: keys.includes(pitches[at])
        ? names.length + pitches[at] - lowest
        : names.indexOf(nameOf(unit)),
    })),
  };
}

/**
 * The first few, each over its own range.
 * @param {Pen} pen @param {TimeAxis} axis @param {Written["curves"]} curves
 * @param {number} slowing @param {number} height
 */
function paintCurves(pen, axis, curves, slowing, height) {
  const names = Object.keys(curves);
  let left = GUTTER + 6;
  /** @param {string} text @param {string} ink */
  function label(text, ink) {
    pen.fillStyle = colour(ink);
    pen.fillText(text, left, 14);
    left += pen.measureText(text).width + 12;
  }
  names.slice(0, MOST_CURVES).forEach((name, at) => {
    const values = curves[name].map(([, value]) => value ?? NaN);
    const scale = fitScale(values, "linear");
    const points = curves[name].map(([time], step) => [
      axis.toX(time * slowing),
      height - 8 - (height - 32) * scale.place(values[step]),
    ]);
    line(pen, points, colour(CURVE_INKS[at]), 1.5);
    label(name.replaceAll("_", " "), CURVE_INKS[at]);
  });
  if (names.length > MOST_CURVES) label(`and ${names.length - MOST_CURVES} more`, "muted");
}
