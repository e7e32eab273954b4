/** A strip of the timeline. It keeps a picture of the whole sound, and a finer one of what is in sight. */

import { div } from "../dom.js";
import { Surface } from "../surface.js";
import { colour } from "../theme.js";
import { debounced, latestOnly } from "../timing.js";
import { GUTTER } from "./axis.js";

/** @import { Child } from "../dom.js" */
/** @import { Pen } from "../surface.js" */
/** @import { TimeAxis } from "./axis.js" */

const MOST_COLUMNS = 4096;

/**
 * @param {TimeAxis} axis
 * @param {{name: string, title?: Child[], signal: AbortSignal}} about `name` is its class.
 * @param {(pen: Pen, height: number) => {y: number, label: string, isBare?: boolean}[] | void} paint
 *   It draws right of the gutter, and gives the marks of its scale. A bare one has no line.
 */
export function lane(axis, { name, title, signal }, paint) {
  const surface = new Surface((pen, width, height) => {
    pen.save();
    pen.rect(GUTTER, 0, width, height);
    pen.clip();
    const marks = paint(pen, height) ?? [];
    pen.restore();
    pen.textAlign = "right";
    pen.textBaseline = "middle";
    for (const { y, label, isBare } of marks.filter(({ y }) => y > 5 && y < height - 5)) {
      pen.fillStyle = colour("muted");
      pen.fillText(label, GUTTER - 6, y, GUTTER - 8);
      pen.fillStyle = colour("grid");
      if (!isBare) pen.fillRect(GUTTER, Math.round(y), width, 1);
    }
  }, signal);
  for (const value of [axis.window, axis.width]) value.watch(surface.refresh, signal);
  const node = div(`lane layers ${name}`, surface.canvas, title && div("row caption", title));
  return { node, refresh: surface.refresh };
}

/**
 * Fetches the whole sound's picture once, and the window's whenever that comes to rest.
 * @template Picture
 * @param {TimeAxis} axis
 * @param {(stretch: {start: number, end: number, columns: number}, signal: AbortSignal) => Promise<Picture | undefined>} fetch
 * @param {() => void} onArrival
 * @param {AbortSignal} signal
 */
export function pictures(axis, fetch, onArrival, signal) {
  /** @type {{whole?: Picture, close?: Picture}} */
  const held = {};
  const nextClose = latestOnly(signal);
  const columns = () =>
    Math.min(Math.round(axis.width.now * Math.min(devicePixelRatio, 2)), MOST_COLUMNS);

  async function closer() {
    const [[start, end], asking] = [axis.window.now, nextClose()];
    const isAll = end - start >= axis.duration;
    held.close = isAll ? undefined : await fetch({ start, end, columns: columns() }, asking);
    onArrival();
  }

  fetch({ start: 0, end: axis.duration, columns: Math.max(columns(), 2000) }, signal).then(
    (picture) => {
      held.whole = picture;
      onArrival();
    },
  );
  axis.window.watch(debounced(closer, 80, signal), signal);
  return held;
}

/**
 * Draws the whole sound's picture, and the close one in place of it as far as that reaches.
 * @template {{start: number, end: number}} Picture
 * @param {Pen} pen @param {TimeAxis} axis @param {{whole?: Picture, close?: Picture}} held
 * @param {(picture: Picture, left: number, right: number) => void} draw
 */
export function drawPictures(pen, axis, { whole, close }, draw) {
  if (!whole && !close) {
    pen.fillStyle = colour("muted");
    pen.fillText("Loading…", GUTTER + 8, pen.canvas.clientHeight / 2 - 6);
  }
  for (const picture of [whole, close]) {
    if (!picture) continue;
    const [left, right] = [axis.toX(picture.start), axis.toX(picture.end)];
    pen.clearRect(left, 0, right - left, pen.canvas.height);
    draw(picture, left, right);
  }
}
