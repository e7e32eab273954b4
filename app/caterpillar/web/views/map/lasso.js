/** The lasso, which makes a corpus or a category of the units within it. */

import { button, iconButton } from "../../ui/controls.js";
import { askToAdd } from "../../ui/corpus_picker.js";
import { div, h } from "../../ui/dom.js";
import { count, whole } from "../../ui/format.js";
import { line } from "../../ui/surface.js";
import { colour } from "../../ui/theme.js";
import { strokeTool } from "./stroke.js";

/** @import { MapView } from "./stage.js" */

/**
 * Gives the part of the toolbar that counts the units. Without a lasso it takes all that are shown.
 * @param {MapView} map @param {() => unknown} onAdded
 */
export function lasso(map, onAdded) {
  const { model, stage, signal } = map;
  const stroke = strokeTool(map, "lasso");
  const tally = h("span", { class: "muted", role: "status" });
  const clear = iconButton("close", "Clear the lasso", () => stroke.places.set(null));
  const chosen = () => model.caught.now ?? model.shown.now;
  const buttons = /** @type {const} */ (["corpus", "category"]).map((kind) =>
    button(`To ${kind}…`, async () => {
      const unit_ids = Array.from(chosen(), (index) => model.points.ids[index]);
      if (await askToAdd(kind, { unit_ids })) await onAdded();
    }),
  );

  function gather() {
    const [outline, { x, y }] = [stroke.places.now, model.axes.now];
    const encloses = outline && enclosure(outline);
    model.caught.set(
      encloses && model.shown.now.filter((at) => encloses(x.places[at], y.places[at])),
    );
    const [some, all] = [chosen().length, model.points.count];
    tally.textContent = `${some < all ? `${whole(some)} of ` : ""}${count(all, "unit")}`;
    clear.hidden = !outline;
    for (const item of buttons) item.disabled = !some;
  }

  stroke.places.watch(gather);
  model.shown.watch(gather, signal);
  stage.marks.push((pen) => {
    const pixels = stroke.pixels();
    line(pen, [...pixels, ...pixels.slice(0, 1)], colour("accent"), 1.5);
  });
  return div("row", tally, clear, buttons);
}

/**
 * Tests whether a place is inside: a ray from it then crosses the outline an odd number of times.
 * @param {number[][]} outline
 * @returns {(u: number, v: number) => boolean}
 */
function enclosure(outline) {
  const [us, vs] = [0, 1].map((axis) => Float64Array.from(outline, (place) => place[axis]));
  const [lowest, highest] = [Math.min(...vs), Math.max(...vs)];
  return (u, v) => {
    if (v < lowest || v > highest) return false;
    let inside = false;
    for (let a = 0, b = us.length - 1; a < us.length; b = a++) {
      if (vs[a] > v === vs[b] > v) continue;
      if (u < us[a] + ((us[b] - us[a]) * (v - vs[a])) / (vs[b] - vs[a])) inside = !inside;
    }
    return inside;
  };
}
