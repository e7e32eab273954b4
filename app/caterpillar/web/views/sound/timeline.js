/** The stack of lanes, with the units, the playhead and the gestures that lie over all of them. */

import { audition } from "../../audio/audition.js";
import { audioEvents } from "../../audio/output.js";
import { voices } from "../../audio/voice.js";
import { selectUnit, selectedUnit } from "../../shell/selection.js";
import { div } from "../../ui/dom.js";
import { onGestures, panning } from "../../ui/gestures.js";
import { clamp } from "../../ui/scales.js";
import { Surface } from "../../ui/surface.js";
import { colour } from "../../ui/theme.js";
import { GUTTER } from "../../ui/timeline/axis.js";
import { ruler, spectrogram, waveform } from "../../ui/timeline/signal_lanes.js";
import { noteAt, scoreLane } from "./curve_lanes.js";
import { moveBoundary, split } from "./edits.js";

/** @import { Drag, Point } from "../../ui/gestures.js" */
/** @import { Pen } from "../../ui/surface.js" */
/** @import { Piece, SoundModel } from "./model.js" */
/** @typedef {{piece: Piece, side: "start" | "end"}} Boundary */

/** Pixels: how near a boundary is grabbed, and how wide a unit must be for that. */
const GRIP = { mouse: 5, finger: 12 };
const NARROWEST = 12;
const SHORTEST_UNIT = 0.002;
const TOUCHING = 1e-6;

/** @param {SoundModel} model @param {HTMLElement} curves Their lanes. */
export function timeline(model, curves) {
  const { signal } = model;
  const audio = { path: `sounds/${model.sound.id}`, duration: model.duration };
  const [top, wave] = [ruler(model), waveform(model, audio)];
  const score = scoreLane(model);
  /** @type {number | null} The time of the boundary that is under the pointer or being dragged. */
  let held = null;
  const overlay = new Surface(paint, signal);
  const node = div(
    "timeline layers",
    top,
    wave,
    spectrogram(model, audio),
    score,
    curves,
    overlay.canvas,
  );

  /** @param {Pen} pen @param {number} width @param {number} height */
  function paint(pen, width, height) {
    model.width.set(width);
    pen.rect(GUTTER, 0, width, height);
    pen.clip();
    paintUnits(pen, model, wave.offsetTop, wave.offsetHeight);
    /** @param {number} time @param {string} name */
    const rule = (time, name, size = 1) => {
      pen.fillStyle = colour(name);
      pen.fillRect(Math.round(model.toX(time) - size / 2), 0, size, height);
    };
    const unit = selectedUnit.now;
    if (unit?.sound_id === model.sound.id) {
      pen.fillStyle = colour("accent-wash");
      pen.fillRect(model.toX(unit.start), 0, (unit.end - unit.start) * model.zoom, height);
      for (const time of [unit.start, unit.end]) rule(time, "accent");
    }
    if (held !== null) rule(held, "text", 2);
    for (const { span, position } of voices) {
      if (span.sound_id === model.sound.id && position !== null) rule(position, "sounding", 2);
    }
    if (voices.size) overlay.refresh();
  }

  /** @param {number | null} time */
  function hold(time) {
    held = time;
    overlay.canvas.style.cursor = time === null ? "" : "col-resize";
    overlay.refresh();
  }

  /** Only on the waveform, so that a drag elsewhere always scrolls. @param {Point} at @param {number} grip */
  function boundaryAt([x, y], grip) {
    if (y < wave.offsetTop || y > wave.offsetTop + wave.offsetHeight) return undefined;
    /** @param {Boundary} boundary */
    const gap = ({ piece, side }) =>
      Math.abs(model.toX(piece[side]) - x) - (piece.id === selectedUnit.now?.id ? 0.5 : 0);
    return model
      .visible(model.layer.now.pieces)
      .filter(({ start, end }) => (end - start) * model.zoom >= NARROWEST)
      .flatMap((piece) => /** @type {const} */ (["start", "end"]).map((side) => ({ piece, side })))
      .filter((boundary) => gap(boundary) <= grip)
      .sort((a, b) => gap(a) - gap(b))
      .at(0);
  }

  /** @param {number} x */
  function pieceAt(x) {
    const time = model.toTime(x);
    return model.layer.now.pieces.findLast(({ start, end }) => start <= time && time < end);
  }

  /** @param {Boundary} boundary @param {boolean} withNeighbours @returns {Drag} */
  function dragging({ piece, side }, withNeighbours) {
    const other = side === "start" ? "end" : "start";
    const neighbour = model.layer.now.pieces.find(
      (item) => withNeighbours && Math.abs(item[other] - piece[side]) < TOUCHING,
    );
    const far = neighbour
      ? neighbour[side]
      : side === "start"
        ? -SHORTEST_UNIT
        : model.duration + SHORTEST_UNIT;
    const [low, high] = [piece[other], far].sort((a, b) => a - b);
    /** @param {number} x */
    const timeAt = (x) => clamp(model.toTime(x), low + SHORTEST_UNIT, high - SHORTEST_UNIT);
    return {
      move: ([x]) => hold(timeAt(x)),
      cancel: () => hold(null),
      end: ([x]) =>
        moveBoundary(model, piece, side, timeAt(x), withNeighbours).finally(() => hold(null)),
    };
  }

  /** @param {Point} at */
  function click([x, y]) {
    if (y < top.offsetHeight) {
      const start = clamp(model.toTime(x), 0, model.duration);
      return audition({ sound_id: model.sound.id, start, end: Infinity }, "Play the sound");
    }
    const piece = noteAt(model, x, y - score.offsetTop, score.offsetHeight) ?? pieceAt(x);
    return Promise.all([piece && audition(piece), selectUnit(piece?.id ?? null)]);
  }

  onGestures(overlay.canvas, {
    pan: (right) => model.pan(right),
    zoom: ([x], factor) => model.zoomBy(factor, model.toTime(x)),
    hover(at) {
      const boundary = at && boundaryAt(at, GRIP.mouse);
      hold(boundary ? boundary.piece[boundary.side] : null);
    },
    press(at, { pointerType, altKey, shiftKey }) {
      const boundary = boundaryAt(at, pointerType === "touch" ? GRIP.finger : GRIP.mouse);
      const drag = boundary
        ? dragging(boundary, !altKey)
        : panning(at, (right) => model.pan(right));
      const toSplit = shiftKey && pieceAt(at[0]);
      const tap = () => (toSplit ? split(model, toSplit, model.toTime(at[0])) : click(at));
      return { ...drag, end: (to, moved) => (moved ? drag.end?.(to, moved) : tap()) };
    },
  });
  for (const value of [model.window, model.layer, selectedUnit])
    value.watch(overlay.refresh, signal);
  audioEvents.addEventListener("play", overlay.refresh, { signal });
  return node;
}

/** @param {Pen} pen @param {SoundModel} model @param {number} top @param {number} height */
function paintUnits(pen, model, top, height) {
  let drawn = -Infinity;
  /** @type {number[]} How far each row of labels reaches, so that those of a chord stack. */
  const reached = [];
  for (const { start, end, label } of model.visible(model.layer.now.pieces)) {
    const [left, right] = [start, end].map((time) => Math.round(model.toX(time)));
    const isWide = right - left >= NARROWEST;
    // Units too narrow to grab get short ticks, which leave the waveform in sight.
    if (!isWide && left - drawn < 3) continue;
    drawn = left;
    pen.fillStyle = colour("boundary");
    for (const x of isWide ? [left, right] : [left]) {
      pen.clearRect(x, top, 1, height);
      pen.fillRect(x, top, 1, isWide ? height : 6);
    }
    const size = label ? pen.measureText(label).width : Infinity;
    if (size > right - left - 6) continue;
    const free = reached.findIndex((x) => x <= left);
    const row = free < 0 ? reached.length : free;
    reached[row] = left + size + 4;
    pen.fillStyle = colour("text");
    pen.fillText(label, left + 4, top + 13 * (row + 1));
  }
}
