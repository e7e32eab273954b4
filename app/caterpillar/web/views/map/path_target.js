/** Turns a path on the map into the curves of a target. */

import { splitFeature } from "../../api/features.js";
import { clamp } from "../../ui/scales.js";
import { MARGIN } from "./model.js";

/** @import { Axis } from "./model.js" */
/** @import { MapView } from "./stage.js" */

const TIMES = ["start", "end", "duration"];

/**
 * An axis that shows a descriptor's mean becomes its curve. Other axes cannot, so the target then
 * also asks for the timbre and level of the units along the path.
 * @param {MapView} map @param {number[][]} path @param {number} seconds
 * @returns {Promise<Record<string, (number | null)[][]>>}
 */
export async function curvesOf({ model, stage: { camera }, signal }, path, seconds) {
  const { points, choices } = model;
  /** @param {(number | null)[]} values */
  const timed = (values) => values.map((value, at) => [(seconds * at) / (path.length - 1), value]);
  /** @param {Axis} axis */
  const isCurve = ({ feature, isNominal }) =>
    choices.vocabulary.has(feature) &&
    splitFeature(feature).characteristic === "mean" &&
    !isNominal &&
    !TIMES.includes(feature);

  const axes = [model.axes.now.x, model.axes.now.y];
  /** @type {Record<string, (number | null)[][]>} */
  const curves = {};
  if (!axes.every(isCurve)) {
    const nearest = path.map((place) => camera.nearest(camera.toPixel(place), Infinity));
    await points.need(["mfcc", "level"], signal);
    const [mfcc, level] = [points.column("mfcc"), points.column("level")];
    const width = mfcc.length / points.count;
    for (let element = 0; element < width; element++) {
      curves[`mfcc[${element + 1}]`] = timed(nearest.map((at) => mfcc[at * width + element]));
    }
    curves.level = timed(nearest.map((at) => level[at]));
  }
  axes.forEach((axis, at) => {
    /** @param {number} place */
    const value = (place) =>
      axis.hasMissing && place < MARGIN[1] / 2 ? null : axis.scale.value(clamp(place, 0, 1));
    if (isCurve(axis)) curves[axis.feature] = timed(path.map((place) => value(place[at])));
  });
  return curves;
}
