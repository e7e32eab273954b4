/** Which part of the map is in sight, and which unit is where on the screen. */

import { clamp } from "../../ui/scales.js";
import { Value } from "../../ui/value.js";
import { MARGIN } from "./model.js";

/** @import { MapModel } from "./model.js" */

/** CSS pixels kept for the labels of the axes. */
export const GUTTER = { left: 48, bottom: 26 };
const PADDING = 0.03;
const MOST_ZOOM = 5000;

export class Camera {
  #model;
  #element;

  /** @param {MapModel} model @param {HTMLElement} element @param {number[]} view */
  constructor(model, element, view) {
    this.#model = model;
    this.#element = element;
    const [x, y, zoom] = view;
    /** The place in the middle, and the zoom. Null shows everything. */
    this.view = new Value(zoom >= 0.5 && zoom <= MOST_ZOOM ? [x, y, zoom] : null);
  }

  /** A place (u, v) is at the pixel (x0 + u × sx, y0 + v × sy). */
  get transform() {
    const { x, y } = this.#model.axes.now;
    const [left, bottom] = [x, y].map((axis) => (axis.hasMissing ? MARGIN[0] : 0) - PADDING);
    const top = 1 + PADDING;
    const [u, v, zoom] = this.view.now ?? [(left + top) / 2, (bottom + top) / 2, 1];
    const width = this.#element.clientWidth - GUTTER.left;
    const height = this.#element.clientHeight - GUTTER.bottom;
    const [sx, sy] = [(zoom * width) / (top - left), (-zoom * height) / (top - bottom)];
    return { x0: GUTTER.left + width / 2 - u * sx, y0: height / 2 - v * sy, sx, sy, u, v, zoom };
  }

  /** The middle of what is in sight, in pixels. @returns {[number, number]} */
  get middle() {
    const { u, v } = this.transform;
    return this.toPixel([u, v]);
  }

  /** @param {number[]} place @returns {[number, number]} */
  toPixel([u, v], { x0, y0, sx, sy } = this.transform) {
    return [x0 + u * sx, y0 + v * sy];
  }

  /** @param {number[]} pixel */
  toPlace([x, y], { x0, y0, sx, sy } = this.transform) {
    return [(x - x0) / sx, (y - y0) / sy];
  }

  /** @param {number} right @param {number} down */
  pan(right, down) {
    const { u, v, sx, sy, zoom } = this.transform;
    this.#look(u - right / sx, v - down / sy, zoom);
  }

  /** @param {number[]} pixel It stays over the same place. @param {number} factor */
  zoom(pixel, factor) {
    const { u, v, zoom } = this.transform;
    const [fixedU, fixedV] = this.toPlace(pixel);
    const next = clamp(zoom * factor, 0.5, MOST_ZOOM);
    const kept = zoom / next;
    this.#look(fixedU + (u - fixedU) * kept, fixedV + (v - fixedV) * kept, next);
  }

  /**
   * The shown unit nearest to a pixel, or −1 if none is within `reach` pixels. A plain scan of
   * typed arrays is quick enough, and unlike an index it needs no rebuilding when a filter moves.
   * @param {number[]} pixel @param {number} reach
   */
  nearest([x, y], reach) {
    const { x0, y0, sx, sy } = this.transform;
    const [shown, axes] = [this.#model.shown.now, this.#model.axes.now];
    const [us, vs] = [axes.x.places, axes.y.places];
    let found = -1;
    let least = reach * reach;
    for (let at = 0; at < shown.length; at++) {
      const index = shown[at];
      const dx = x0 + us[index] * sx - x;
      const dy = y0 + vs[index] * sy - y;
      if (dx * dx + dy * dy <= least) {
        least = dx * dx + dy * dy;
        found = index;
      }
    }
    return found;
  }

  /** The shown units within `radius` pixels. @param {number[]} pixel @param {number} radius */
  within([x, y], radius) {
    const { x0, y0, sx, sy } = this.transform;
    const [shown, axes] = [this.#model.shown.now, this.#model.axes.now];
    const [us, vs] = [axes.x.places, axes.y.places];
    const found = [];
    for (let at = 0; at < shown.length; at++) {
      const index = shown[at];
      const dx = x0 + us[index] * sx - x;
      const dy = y0 + vs[index] * sy - y;
      if (dx * dx + dy * dy <= radius * radius) found.push(index);
    }
    return found;
  }

  /** @param {number} u @param {number} v @param {number} zoom */
  #look(u, v, zoom) {
    this.view.set([clamp(u, MARGIN[0], 1), clamp(v, MARGIN[0], 1), zoom]);
  }
}
