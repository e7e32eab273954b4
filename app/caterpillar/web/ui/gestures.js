/** Turns mouse, pen and touch on a canvas into hovering, dragging, panning and zooming. */

/** @typedef {[number, number]} Point In CSS pixels from the element's top left corner. */

/**
 * @typedef {object} Drag
 * @property {(at: Point) => void} [move]
 * @property {(at: Point, moved: boolean) => unknown} [end] Without `moved`, it was a click.
 * @property {() => void} [cancel] A second finger came down, or the browser took over.
 */

/**
 * @typedef {object} Gestures
 * @property {(at: Point, event: PointerEvent) => Drag} press
 * @property {(at: Point | null) => void} [hover] Null when the pointer leaves.
 * @property {(at: Point, factor: number) => void} [zoom]
 * @property {(right: number, down: number) => void} [pan]
 */

const CLICK_SLACK = 4;

/** @param {HTMLElement} element @param {Gestures} gestures */
export function onGestures(element, gestures) {
  /** @type {Map<number, Point>} */
  const down = new Map();
  /** @type {{drag: Drag, from: Point, moved: boolean} | null} */
  let held = null;

  /** @param {MouseEvent} event @returns {Point} */
  function locate(event) {
    const box = element.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  }

  function letGo() {
    held?.drag.cancel?.();
    held = null;
  }

  /** @param {Point} from @param {Point} to @param {Point} other The finger that rests. */
  function pinch(from, to, other) {
    const factor = distance(to, other) / distance(from, other);
    gestures.pan?.((to[0] - from[0]) / 2, (to[1] - from[1]) / 2);
    if (factor > 0 && factor < Infinity) {
      gestures.zoom?.([(to[0] + other[0]) / 2, (to[1] + other[1]) / 2], factor);
    }
  }

  element.style.touchAction = "none";
  element.onpointerdown = (event) => {
    if (event.button > 1) return;
    const at = locate(event);
    element.setPointerCapture(event.pointerId);
    down.set(event.pointerId, at);
    letGo();
    if (down.size === 1) held = { drag: gestures.press(at, event), from: at, moved: false };
  };
  element.onpointermove = (event) => {
    const [at, before] = [locate(event), down.get(event.pointerId)];
    if (!before) return gestures.hover?.(at);
    const other = [...down.values()].find((point) => point !== before);
    down.set(event.pointerId, at);
    if (other) return pinch(before, at, other);
    if (!held) return;
    held.moved ||= distance(at, held.from) > CLICK_SLACK;
    if (held.moved) held.drag.move?.(at);
  };
  element.onpointerup = (event) => {
    const ended = held;
    down.delete(event.pointerId);
    held = null;
    ended?.drag.end?.(locate(event), ended.moved);
  };
  element.onpointercancel = (event) => {
    down.delete(event.pointerId);
    letGo();
  };
  element.onpointerleave = () => gestures.hover?.(null);
  if (!gestures.zoom) return;
  element.onwheel = (event) => {
    event.preventDefault();
    const pixels = event.deltaMode ? 16 : 1;
    // A pinch on a trackpad arrives as small steps of the wheel, with Ctrl.
    const speed = event.ctrlKey ? 0.01 : 0.002;
    if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) gestures.pan?.(-event.deltaX * pixels, 0);
    else gestures.zoom?.(locate(event), Math.exp(-event.deltaY * pixels * speed));
  };
}

/** A drag that pans. @param {Point} from @param {NonNullable<Gestures["pan"]>} pan @returns {Drag} */
export function panning(from, pan) {
  return {
    move(at) {
      pan(at[0] - from[0], at[1] - from[1]);
      from = at;
    },
  };
}

/** @param {number[]} a @param {number[]} b */
export const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
