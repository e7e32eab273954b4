/** The map's canvases, and what the pointer and the arrow keys do on them. */

import { audioEvents } from "../../audio/output.js";
import { voices } from "../../audio/voice.js";
import { selectedUnit } from "../../shell/selection.js";
import { div, h } from "../../ui/dom.js";
import { onGestures, panning } from "../../ui/gestures.js";
import { onKeys } from "../../ui/keys.js";
import { clamp } from "../../ui/scales.js";
import { Surface, ring } from "../../ui/surface.js";
import { colour } from "../../ui/theme.js";
import { Value } from "../../ui/value.js";
import { Camera, GUTTER } from "./camera.js";
import { paintCloud } from "./cloud.js";
import { paintGrid } from "./grid.js";

/** @import { View } from "../../shell/router.js" */
/** @import { Drag, Point } from "../../ui/gestures.js" */
/** @import { Pen } from "../../ui/surface.js" */
/** @import { MapModel } from "./model.js" */

/**
 * What each part of the map is handed.
 * @typedef {View & {model: MapModel, stage: Stage}} MapView
 */

const KEY_STEP = 12;

export class Stage {
  node = h("div", { class: "stage layers", tabIndex: 0, role: "application", "aria-label": "Map" });
  /** Where the pointer is, or the cursor that the arrow keys move. */
  cursor = new Value(/** @type {Point | null} */ (null));
  tool = new Value("play");
  /** @type {Record<string, (at: Point) => Drag>} What pressing does, by tool. */
  tools = {};
  /** @type {((pen: Pen) => void)[]} Drawn over the points. */
  marks = [];

  /** @param {MapModel} model @param {View} view */
  constructor(model, { state, signal }) {
    this.model = model;
    const camera = (this.camera = new Camera(model, this.node, state.numbers("view")));
    let onPainted = () => {};
    /** Settles once the points are on the screen. Whatever else needs the server waits for it. */
    this.painted = new Promise((resolve) => (onPainted = () => void setTimeout(resolve, 50)));
    /** @type {Surface} */
    const cloud = new Surface((pen, width, height) => {
      paintCloud(pen, model, camera, cloud.ratio);
      paintGrid(pen, width, height, model.axes.now, camera);
      this.node.dataset.drawn = String(model.shown.now.length);
      onPainted();
    }, signal);
    const overlay = new Surface((pen, width, height) => this.#mark(pen, width, height), signal);
    this.refresh = overlay.refresh;
    /** Things that lie over the map's corner. */
    this.corner = div("corner");
    this.node.append(cloud.canvas, overlay.canvas, this.corner);

    for (const value of [model.axes, model.shown, model.caught, camera.view]) {
      value.watch(() => [cloud, overlay].forEach((surface) => surface.refresh()), signal);
    }
    for (const value of [this.cursor, selectedUnit]) value.watch(overlay.refresh, signal);
    audioEvents.addEventListener("play", overlay.refresh, { signal });
    camera.view.watch((view) => state.set({ view: view?.map((n) => +n.toFixed(5)).join() }));
    this.tool.watch((tool) => (this.node.dataset.tool = tool));
    this.#listen(overlay.canvas, signal);
  }

  /** Rings around units. @param {Pen} pen @param {number[]} indices @param {number} radius @param {string} name */
  rings(pen, indices, radius, name) {
    const { camera, model } = this;
    const transform = camera.transform;
    for (const index of indices.filter((index) => index >= 0)) {
      const centre = camera.toPixel(model.place(index), transform);
      ring(pen, centre, radius, colour("stage"), 3.5);
      ring(pen, centre, radius, colour(name));
    }
  }

  /** @param {HTMLElement} canvas @param {AbortSignal} signal */
  #listen(canvas, signal) {
    const { camera, cursor } = this;
    const pan = camera.pan.bind(camera);
    onGestures(canvas, {
      hover: (at) => cursor.set(at),
      pan,
      zoom: (at, factor) => camera.zoom(at, factor),
      press: (at, event) => {
        this.node.focus({ preventScroll: true });
        if (event.button || event.shiftKey) return panning(at, pan);
        const drag = this.tools[this.tool.now](at);
        if (this.tool.now !== "play") return drag;
        // A mouse plays by hovering, which leaves its drag free to pan. A finger cannot hover.
        if (event.pointerType === "mouse") return { ...drag, ...panning(at, pan) };
        cursor.set(at);
        return { ...drag, move: (to) => cursor.set(to), cancel: () => cursor.set(null) };
      },
    });
    /** @param {number} right @param {number} down @returns {(event: KeyboardEvent) => void} */
    const step = (right, down) => (event) => {
      if (event.shiftKey) return pan(-5 * KEY_STEP * right, -5 * KEY_STEP * down);
      const [x, y] = cursor.now ?? camera.middle;
      cursor.set([
        clamp(x + KEY_STEP * right, GUTTER.left, canvas.clientWidth),
        clamp(y + KEY_STEP * down, 0, canvas.clientHeight - GUTTER.bottom),
      ]);
    };
    /** @param {number} factor */
    const zoom = (factor) => () => camera.zoom(cursor.now ?? camera.middle, factor);
    onKeys(
      {
        ArrowLeft: step(-1, 0),
        ArrowRight: step(1, 0),
        ArrowUp: step(0, -1),
        ArrowDown: step(0, 1),
        Enter: () => cursor.now && this.tools.play(cursor.now).end?.(cursor.now, false),
        "+": zoom(1.5),
        "=": zoom(1.5),
        "-": zoom(1 / 1.5),
        0: () => camera.view.set(null),
      },
      signal,
    );
    addEventListener("blur", () => cursor.set(null), { signal });
  }

  /** @param {Pen} pen @param {number} width @param {number} height */
  #mark(pen, width, height) {
    const { points } = this.model;
    pen.rect(GUTTER.left, 0, width, height - GUTTER.bottom);
    pen.clip();
    for (const mark of this.marks) mark(pen);
    const selected = [points.indexOf(selectedUnit.now?.id)];

    this.rings(pen, selected, 7, "text");
    this.rings(pen, selected, 10, "text");
    for (const { span, position } of voices) {
      if (!("index" in span) || position === null) continue;
      const index = Number(span.index);
      this.rings(
        pen,
        [span.end === Infinity ? points.reached(index, position) : index],
        9,
        "sounding",
      );
    }
    if (voices.size) this.refresh();
  }
}
