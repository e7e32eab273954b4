/** A strip of the timeline. It keeps a picture of the whole sound, and a finer one of what is in sight. */

import { div } from "../../ui/dom.js";
import { Surface } from "../../ui/surface.js";
import { colour } from "../../ui/theme.js";
import { debounced, latestOnly } from "../../ui/timing.js";
import { GUTTER } from "./model.js";

/** @import { Child } from "../../ui/dom.js" */
/** @import { Pen } from "../../ui/surface.js" */
/** @import { SoundModel } from "./model.js" */

const MOST_COLUMNS = 4096;

/**
 * @param {SoundModel} model
 * @param {{name: string, title?: Child[], signal: AbortSignal}} about `name` is its class.
 * @param {(pen: Pen, height: number) => {y: number, label: string}[] | void} paint It draws right
 *   of the gutter, and gives the marks of its scale.
 */
export function lane(model, { name, title, signal }, paint) {
  const surface = new Surface((pen, width, height) => {
    pen.save();
    pen.rect(GUTTER, 0, width, height);
    pen.clip();
    const marks = paint(pen, height) ?? [];
    pen.restore();
    pen.textAlign = "right";
    pen.textBaseline = "middle";
    for (const { y, label } of marks.filter(({ y }) => y > 5 && y < height - 5)) {
      pen.fillStyle = colour("muted");
      pen.fillText(label, GUTTER - 6, y, GUTTER - 8);
      pen.fillStyle = colour("grid");
      pen.fillRect(GUTTER, Math.round(y), width, 1);
    }
  }, signal);
  for (const value of [model.window, model.width]) value.watch(surface.refresh, signal);
  const node = div(`lane layers ${name}`, surface.canvas, title && div("row caption", title));
  return { node, refresh: surface.refresh };
}

/**
 * Fetches the whole sound's picture once, and the window's whenever that comes to rest.
 * @template Picture
 * @param {SoundModel} model
 * @param {(stretch: {start: number, end: number, columns: number}, signal: AbortSignal) => Promise<Picture>} fetch
 * @param {() => void} onArrival
 * @param {AbortSignal} signal
 */
export function pictures(model, fetch, onArrival, signal) {
  /** @type {{whole?: Picture, close?: Picture}} */
  const held = {};
  const nextClose = latestOnly(signal);
  const columns = () =>
    Math.min(Math.round(model.width.now * Math.min(devicePixelRatio, 2)), MOST_COLUMNS);

  async function closer() {
    const [[start, end], asking] = [model.window.now, nextClose()];
    const isAll = end - start >= model.duration;
    held.close = isAll ? undefined : await fetch({ start, end, columns: columns() }, asking);
    onArrival();
  }

  fetch({ start: 0, end: model.duration, columns: Math.max(columns(), 2000) }, signal).then(
    (picture) => {
      held.whole = picture;
      onArrival();
    },
  );
  model.window.watch(debounced(closer, 80, signal), signal);
  return held;
}

/**
 * Draws the whole sound's picture, and the close one in place of it as far as that reaches.
 * @template {{start: number, end: number}} Picture
 * @param {Pen} pen @param {SoundModel} model @param {{whole?: Picture, close?: Picture}} held
 * @param {(picture: Picture, left: number, right: number) => void} draw
 */
export function drawPictures(pen, model, { whole, close }, draw) {
  if (!whole && !close) {
    pen.fillStyle = colour("muted");
    pen.fillText("Loading…", GUTTER + 8, pen.canvas.clientHeight / 2 - 6);
  }
  for (const picture of [whole, close]) {
    if (!picture) continue;
    const [left, right] = [model.toX(picture.start), model.toX(picture.end)];
    pen.clearRect(left, 0, right - left, pen.canvas.height);
    draw(picture, left, right);
  }
}
