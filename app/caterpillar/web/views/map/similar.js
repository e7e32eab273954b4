/** "More like this": the units nearest in timbre, marked on the map and listed. */

import { get } from "../../api/client.js";
import { audition } from "../../audio/audition.js";
import { selectUnit, selectedUnit, selectionEvents } from "../../shell/selection.js";
import { button, iconButton, section } from "../../ui/controls.js";
import { askToAdd } from "../../ui/corpus_picker.js";
import { div, fill, h, span } from "../../ui/dom.js";
import { line } from "../../ui/surface.js";
import { colour } from "../../ui/theme.js";
import { latestOnly } from "../../ui/timing.js";

/** @import { Unit } from "../../api/types.js" */
/** @import { MapView } from "./stage.js" */

const COUNT = 16;

/** Gives the panel's section. @param {MapView} map @param {() => unknown} onAdded */
export function similar({ model, stage, state, signal }, onAdded) {
  const nextSearch = latestOnly(signal);
  let id = 0;
  const { points, choices } = model;
  const list = div("similar");
  /** @type {(Unit & {distance: number})[]} */
  let found = [];

  /** @param {number} like A unit's id, or 0 to close the list. */
  async function search(like) {
    const asking = nextSearch();
    [id, found] = [like, []];
    state.set({ like: id || null });
    node.hidden = !id;
    fill(list, span("muted", "Searching…"));
    stage.refresh();
    if (!id) return;
    const scope = { corpus: points.corpus, type: choices.type, where: choices.conditions };
    try {
      found = (await get(`units/${id}/similar`, { ...scope, limit: COUNT }, asking)).items;
    } finally {
      if (!asking.aborted)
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
    button("To corpus…", keep),
    iconButton("close", "Close the list", () => search(0)),
  ];
  const node = section("More like this", actions, list);
  /** @param {Event} event */
  function answer(event) {
    event.preventDefault();
    search(selectedUnit.now?.id ?? 0);
    node.scrollIntoView({ block: "nearest" });
  }

  selectionEvents.addEventListener("similar", answer, { signal });
  search(state.numbers("like")[0] ?? 0);
  return node;
}
