/**
 * Paints the units straight into an image's pixels. That is many times quicker than a path for
 * each, and unlike WebGL it is as quick without a graphics card.
 */

import { clamp } from "../../ui/scales.js";
import { distinctColours, pixel, ramp, rgb } from "../../ui/theme.js";
import { GUTTER } from "./camera.js";
import { UNIFORM } from "./model.js";

/** @import { Pen } from "../../ui/surface.js" */
/** @import { Camera } from "./camera.js" */
/** @import { MapModel } from "./model.js" */

const SIZES = 12;
/** @type {ImageData | undefined} */
let image;

/** @param {Pen} pen @param {MapModel} model @param {Camera} camera @param {number} ratio */
export function paintCloud(pen, model, camera, ratio) {
  const { width, height } = pen.canvas;
  if (image?.width !== width || image.height !== height) image = new ImageData(width, height);
  const pixels = new Int32Array(image.data.buffer).fill(pixel(rgb("stage")));
  const { x0, y0, sx, sy, zoom } = camera.transform;
  const { x, y, colour, size } = model.axes.now;
  const [total, shown, caught] = [model.points.count, model.shown.now, model.caught.now];
  const crowding = total / zoom ** 1.5 / ((width * height) / ratio ** 2);
  const radius = ratio * clamp(0.19 / Math.sqrt(crowding), 0.8, 4.5);
  const largest = size.feature === UNIFORM ? radius : 1.8 * radius;
  const border = Math.ceil(largest) + 1;
  const [left, right] = [Math.max(GUTTER.left * ratio, border), width - border];
  const bottom = height - Math.max(GUTTER.bottom * ratio, border);
  const palette = colour.isNominal ? distinctColours() : ramp("ramp");
  const codes = colour.isNominal ? model.points.column(colour.feature) : null;
  const grey = pixel(rgb("muted"));

  /** @param {Uint32Array | null} indices Null for all. @param {number} opacity @param {boolean} plain */
  function paint(indices, opacity, plain) {
    const discs = Array.from({ length: SIZES }, (_, step) => {
      const share = size.feature === UNIFORM ? 1 : 0.2 + (0.8 * step) / (SIZES - 1);
      return disc(plain ? 0.7 * radius : largest * share, opacity, width);
    });
    for (let at = 0, count = indices?.length ?? total; at < count; at++) {
      const index = indices ? indices[at] : at;
      const column = ((x0 + x.places[index] * sx) * ratio) | 0;
      const row = ((y0 + y.places[index] * sy) * ratio) | 0;
      if (column < left || column >= right || row < border || row >= bottom) continue;
      const place = colour.places[index];
      const ink = plain || place < 0 ? grey : palette[(codes ? codes[index] : place * 255) & 255];
      const shape = discs[(Math.max(size.places[index], 0) * (SIZES - 1)) | 0];
      blend(pixels, row * width + column, shape, ink);
    }
  }

  const opacity = clamp(0.2 / crowding ** 0.4, 0.4, 0.88);
  if (shown.length < total) paint(null, 0.2 * opacity, true);
  paint(shown, caught ? 0.22 * opacity : opacity, false);
  if (caught) paint(caught, opacity, false);
  pen.putImageData(image, 0, 0);
}

/**
 * A disc with a soft edge, as pairs of an offset in the image and an opacity out of 256.
 * @param {number} radius @param {number} opacity @param {number} stride
 */
function disc(radius, opacity, stride) {
  const pairs = [];
  const reach = Math.ceil(radius);
  for (let dy = -reach; dy <= reach; dy++) {
    for (let dx = -reach; dx <= reach; dx++) {
      const cover = clamp(radius + 0.5 - Math.hypot(dx, dy), 0, 1);
      if (cover > 0.1) pairs.push(dy * stride + dx, 256 * opacity * cover);
    }
  }
  return Int32Array.from(pairs);
}

/** @param {Int32Array} pixels @param {number} centre @param {Int32Array} shape @param {number} ink */
function blend(pixels, centre, shape, ink) {
  // Red and blue lie a byte apart, so one multiplication serves both.
  const outer = ink & 0xff00ff;
  const green = ink & 0xff00;
  for (let at = 0; at < shape.length; at += 2) {
    const position = centre + shape[at];
    const share = shape[at + 1];
    const old = pixels[position];
    const mixedOuter = Math.imul(outer, share) + Math.imul(old & 0xff00ff, 256 - share) + 0x800080;
    const mixedGreen = green * share + (old & 0xff00) * (256 - share) + 0x8000;
    pixels[position] = (255 << 24) | ((mixedOuter >>> 8) & 0xff00ff) | ((mixedGreen >> 8) & 0xff00);
  }
}
