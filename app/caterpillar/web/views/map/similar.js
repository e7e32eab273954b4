/** "More like this": the units nearest in timbre, marked on the map and listed. */

import { get } from "../../api/client.js";
import { audition } from "../../audio/audition.js";
import { selectUnit } from "../../shell/selection.js";
import { button, iconButton, section } from "../../ui/controls.js";
import { askToAdd } from "../../ui/corpus_picker.js";
import { div, fill, h, span } from "../../ui/dom.js";
import { line } from "../../ui/surface.js";
import { colour } from "../../ui/theme.js";

/** @import { Unit } from "../../api/types.js" */
/** @import { MapView } from "./stage.js" */

const COUNT = 16;

/** Gives the panel's section, if the URL names a unit. @param {MapView} map @param {() => unknown} onAdded */
export function similar({ model, stage, state, signal }, onAdded) {
  const [id] = state.numbers("like");
  if (!id) return null;
  const { points, choices } = model;
  const list = div("similar", span("muted", "Searching…"));
  /** @type {(Unit & {distance: number})[]} */
  let found = [];

  async function search() {
    const scope = { corpus: points.corpus, type: choices.type, where: choices.conditions };
    try {
      found = (await get(`units/${id}/similar`, { ...scope, limit: COUNT }, signal)).items;
    } finally {
      fill(list, found.length ? found.map(row) : span("muted", "None was found."));
      stage.refresh();
    }
  }

  /** @param {Unit & {distance: number}} unit */
  function row(unit) {
    const onclick = () => Promise.all([audition(unit), selectUnit(unit.id)]);
    return h(
      "button",
      { class: "quiet", onclick },
      span("clip spacer", unit.sound),
      span("readout", `${unit.start.toFixed(2)} s`),
      h("span", { class: "readout", title: "Distance" }, unit.distance.toFixed(2)),
    );
  }

  function close() {
    found = [];
    state.set({ like: null });
    node.remove();
    stage.refresh();
  }

  async function keep() {
    if (await askToAdd("corpus", { unit_ids: [id, ...found.map((unit) => unit.id)] }))
      await onAdded();
  }

  stage.marks.push((pen) => {
    const origin = points.indexOf(id);
    const indices = found.map((unit) => points.indexOf(unit.id)).filter((index) => index >= 0);
    /** @param {number} index */
    const pixel = (index) => stage.camera.toPixel(model.place(index));
    if (origin >= 0) {
      for (const index of indices) line(pen, [pixel(origin), pixel(index)], colour("muted"), 0.75);
    }
    stage.rings(pen, indices, 5.5, "text");
  });
  const actions = [
    button("To corpus…", keep, { kind: "quiet" }),
    iconButton("close", "Close the list", close),
  ];
  const node = section("More like this", actions, list);
  search();
  return node;
}
