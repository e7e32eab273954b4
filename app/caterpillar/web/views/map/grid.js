/** The map's grid, and the labels of its axes. */

import { tickLabel } from "../../ui/scales.js";
import { colour } from "../../ui/theme.js";
import { GUTTER } from "./camera.js";
import { MARGIN } from "./model.js";

/** @import { Pen } from "../../ui/surface.js" */
/** @import { Camera } from "./camera.js" */
/** @import { Axis } from "./model.js" */

/**
 * @param {Pen} pen @param {number} width @param {number} height
 * @param {{x: Axis, y: Axis}} axes @param {Camera} camera
 */
export function paintGrid(pen, width, height, { x, y }, camera) {
  const bottom = height - GUTTER.bottom;
  const [low, high] = [camera.toPlace([GUTTER.left, bottom]), camera.toPlace([width, 0])];
  pen.textBaseline = "middle";
  pen.textAlign = "center";
  for (const { place, label } of ticksOf(x, low[0], high[0], width / 110)) {
    const at = Math.round(camera.toPixel([place, 0])[0]);
    mark([at, 0, 1, bottom], label, [at, bottom + 12], 90);
  }
  pen.textAlign = "right";
  for (const { place, label } of ticksOf(y, low[1], high[1], height / 80)) {
    const at = Math.round(camera.toPixel([0, place])[1]);
    mark([GUTTER.left, at, width, 1], label, [GUTTER.left - 6, at], GUTTER.left - 8);
  }
  pen.fillStyle = colour("text");
  pen.strokeStyle = colour("stage");
  pen.lineWidth = 4;
  pen.lineJoin = "round";
  caption(`${x.title} →`, width - 12, bottom - 12);
  pen.textAlign = "left";
  caption(`↑ ${y.title}`, GUTTER.left + 8, 14);

  /** @param {[number, number, number, number]} rule @param {string} label @param {number[]} at @param {number} room */
  function mark(rule, label, [left, top], room) {
    pen.fillStyle = colour("grid");
    pen.fillRect(...rule);
    pen.fillStyle = colour("muted");
    pen.fillText(label, left, top, room);
  }

  /** @param {string} text @param {number} left @param {number} top */
  function caption(text, left, top) {
    pen.strokeText(text, left, top);
    pen.fillText(text, left, top);
  }
}

/** @param {Axis} axis @param {number} from @param {number} to @param {number} count */
function ticksOf({ scale, texts, hasMissing }, from, to, count) {
  const ticks = scale
    .ticks(Math.max(from, -0.01), Math.min(to, 1.01), count)
    .filter((value) => !texts || value in texts)
    .map((value) => ({
      place: scale.place(value),
      label: texts ? texts[value].slice(0, 12) : tickLabel(value),
    }));
  if (hasMissing) ticks.push({ place: (MARGIN[0] + MARGIN[1]) / 2, label: "none" });
  const edge = 0.012 * (to - from);
  return ticks.filter(({ place }) => place > from + edge && place < to - edge);
}
