/** A line drawn on the map by hand. It lives in the URL, as places. */

import { distance } from "../../ui/gestures.js";
import { Value } from "../../ui/value.js";

/** @import { MapView } from "./stage.js" */

const POINTS = 64;

/** `count` points at equal steps along a line. @param {number[][]} line @param {number} count */
export function resample(line, count) {
  let length = 0;
  const reached = line.map((point, at) => (length += at && distance(point, line[at - 1])));
  let next = 1;
  return Array.from({ length: count }, (_, step) => {
    const wanted = (length * step) / (count - 1);
    while (next < line.length - 1 && reached[next] < wanted) next++;
    const share = (wanted - reached[next - 1]) / (reached[next] - reached[next - 1]) || 0;
    return line[next - 1].map((from, axis) => from + (line[next][axis] - from) * share);
  });
}

/**
 * Adds a tool that draws. The line goes when the axes change, as it means nothing on others.
 * @param {MapView} map
 * @param {string} name Of the tool, and of the key in the URL.
 * @param {() => unknown} [onDrawn]
 */
export function strokeTool({ model, stage, state, signal }, name, onDrawn) {
  const { camera } = stage;
  const numbers = state.numbers(name);
  const linked = numbers.flatMap((u, at) => (at % 2 ? [[numbers[at - 1], u]] : []));
  const places = new Value(linked.length > 1 ? linked : null);
  /** @type {number[][] | null} */
  let drawing = null;

  stage.tools[name] = (from) => {
    const pixels = (drawing = [from]);
    const cancel = () => {
      drawing = null;
      stage.refresh();
    };
    return {
      cancel,
      move(at) {
        pixels.push(at);
        stage.refresh();
      },
      end(_, moved) {
        cancel();
        if (!moved) return places.set(null);
        const decimals = 3 + Math.ceil(Math.log10(camera.transform.zoom));
        const line = resample(pixels, POINTS).map((at) => camera.toPlace(at));
        places.set(line.map((place) => place.map((value) => +value.toFixed(decimals))));
        return onDrawn?.();
      },
    };
  };
  places.watch((line) => {
    state.set({ [name]: line?.join() });
    stage.refresh();
  });
  let before = model.axes.now;
  model.axes.watch((axes) => {
    if (axes.x !== before.x || axes.y !== before.y) places.set(null);
    before = axes;
  }, signal);

  return {
    places,
    /** The line on the screen, or the one that is being drawn. */
    pixels() {
      const { transform } = camera;
      return drawing ?? places.now?.map((place) => camera.toPixel(place, transform)) ?? [];
    },
  };
}
