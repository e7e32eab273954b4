/** The stretch of time that a stack of lanes shows. It is kept in the URL, as `view`. */

import { iconButton } from "../controls.js";
import { div } from "../dom.js";
import { clamp } from "../scales.js";
import { Value } from "../value.js";

/** @typedef {{start: number, end: number}} Stretch In seconds. */

/** CSS pixels at the left of every lane, for its scale. */
export const GUTTER = 48;
const SHORTEST_VIEW = 0.002;

export class TimeAxis {
  /** The lanes' width in pixels, gutter included. */
  width = new Value(1000);

  /** @param {number} duration @param {Omit<import("../../shell/router.js").View, "root">} view */
  constructor(duration, { state, signal }) {
    this.state = state;
    this.signal = signal;
    this.duration = duration;
    this.window = new Value([0, duration]);
    const [from, to] = state.numbers("view");
    if (to > from) this.look(from, to);
    this.window.watch((times) => {
      const isAll = times[1] - times[0] >= duration;
      state.set({ view: isAll ? null : times.map((time) => +time.toFixed(4)).join() });
    }, signal);
  }

  /** Pixels a second. */
  get zoom() {
    const [from, to] = this.window.now;
    return (this.width.now - GUTTER) / (to - from);
  }

  /** @param {number} time */
  toX(time) {
    return GUTTER + (time - this.window.now[0]) * this.zoom;
  }

  /** @param {number} x */
  toTime(x) {
    return this.window.now[0] + (x - GUTTER) / this.zoom;
  }

  /** Those that are in sight. @template {Stretch} T @param {T[]} pieces */
  visible(pieces) {
    const [from, to] = this.window.now;
    return pieces.filter(({ start, end }) => end >= from && start <= to);
  }

  /** @param {number} from @param {number} to */
  look(from, to) {
    const length = clamp(to - from, SHORTEST_VIEW, this.duration);
    const start = clamp(from, 0, this.duration - length);
    this.window.set([start, start + length]);
  }

  /** @param {number} pixels */
  pan(pixels) {
    const [from, to] = this.window.now.map((time) => time - pixels / this.zoom);
    this.look(from, to);
  }

  /** The time that keys and buttons zoom in on, if it is in sight. */
  focus = () => NaN;

  /** @param {number} factor @param {number} [time] It stays where it is; by default the focus, or the middle. */
  zoomBy(factor, time) {
    const [[from, to], focus] = [this.window.now, this.focus()];
    time ??= from <= focus && focus <= to ? focus : (from + to) / 2;
    const kept = Math.max(1 / factor, SHORTEST_VIEW / (to - from));
    this.look(time + (from - time) * kept, time + (to - time) * kept);
  }

  /** Zooms to a span, with some of its neighbours. @param {Stretch} span */
  frame({ start, end }) {
    this.look(start - 2 * (end - start), end + 2 * (end - start));
  }

  /** Scrolls a span into sight if it is not. @param {Stretch} span */
  reveal({ start, end }) {
    const [from, to] = this.window.now;
    const half = (to - from) / 2;
    if (end <= from || start >= to) this.look(start - half, start + half);
  }
}

/** @param {TimeAxis} axis */
export const zoomButtons = (axis) =>
  div(
    "row zoom-buttons",
    iconButton("minus", "Zoom out", () => axis.zoomBy(1 / 2)),
    iconButton("plus", "Zoom in", () => axis.zoomBy(2)),
    iconButton("fit", "Show all", () => axis.look(0, axis.duration)),
  );

/** For `onKeys`. @param {TimeAxis} axis */
export const zoomKeys = (axis) => ({
  "+": () => axis.zoomBy(2),
  "=": () => axis.zoomBy(2),
  "-": () => axis.zoomBy(1 / 2),
  0: () => axis.look(0, axis.duration),
});
