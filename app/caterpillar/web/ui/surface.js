/** A canvas that fills its box at the screen's resolution, and repaints when it must. */

import { h } from "./dom.js";
import { theme } from "./theme.js";
import { oncePerFrame } from "./timing.js";

/** @typedef {CanvasRenderingContext2D} Pen */

export class Surface {
  canvas = h("canvas");
  /** In CSS pixels, in which `paint` draws too. */
  width = 0;
  height = 0;
  /** Device pixels to a CSS pixel. */
  ratio = 1;

  /**
   * @param {(pen: Pen, width: number, height: number) => void} paint
   * @param {AbortSignal} signal
   */
  constructor(paint, signal) {
    const pen = /** @type {Pen} */ (this.canvas.getContext("2d"));
    const repaint = () => {
      if (signal.aborted || !this.#measure()) return;
      pen.reset();
      pen.scale(this.ratio, this.ratio);
      pen.font = `11px ${getComputedStyle(document.body).fontFamily}`;
      paint(pen, this.width, this.height);
    };
    /** Asks for a repaint before the next frame. */
    this.refresh = oncePerFrame(repaint);
    const observer = new ResizeObserver(this.refresh);
    observer.observe(this.canvas);
    signal.addEventListener("abort", () => observer.disconnect());
    theme.watch(this.refresh, signal);
  }

  #measure() {
    const { canvas } = this;
    [this.width, this.height] = [canvas.clientWidth, canvas.clientHeight];
    this.ratio = Math.min(devicePixelRatio, 2);
    const [width, height] = [this.width, this.height].map((size) => Math.round(size * this.ratio));
    if (canvas.width !== width || canvas.height !== height) {
      Object.assign(canvas, { width, height });
    }
    return width > 0 && height > 0;
  }
}

/**
 * Begins a path through points. A point with a NaN breaks it.
 * @param {Pen} pen @param {Iterable<number[]>} points
 */
export function trace(pen, points) {
  let joined = false;
  pen.beginPath();
  pen.lineJoin = pen.lineCap = "round";
  for (const [x, y] of points) {
    const known = !Number.isNaN(x + y);
    if (known && !joined) pen.moveTo(x, y);
    if (known) pen.lineTo(x, y);
    joined = known;
  }
}

/** @param {Pen} pen @param {Iterable<number[]>} points @param {string} style */
export function line(pen, points, style, width = 1) {
  trace(pen, points);
  pen.strokeStyle = style;
  pen.lineWidth = width;
  pen.stroke();
}

/** @param {Pen} pen @param {number[]} centre @param {number} radius @param {string} style */
export function ring(pen, [x, y], radius, style, width = 1.5) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.strokeStyle = style;
  pen.lineWidth = width;
  pen.stroke();
}
