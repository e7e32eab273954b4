/** The map: every unit a point, played by moving over it. */

import { Vocabulary } from "../../api/features.js";
import { loadGroups, usualCorpus } from "../../api/groups.js";
import { link, linkBack } from "../../shell/router.js";
import { selectedUnit } from "../../shell/selection.js";
import { emptyState, iconButton, plainOptions, segmented, select } from "../../ui/controls.js";
import { corpusPicker } from "../../ui/corpus_picker.js";
import { div, fill, h } from "../../ui/dom.js";
import { onKeys } from "../../ui/keys.js";
import { latestOnly } from "../../ui/timing.js";
import { channels } from "./channels.js";
import { filters } from "./filters.js";
import { lasso } from "./lasso.js";
import { Choices, MapModel } from "./model.js";
import { path } from "./path.js";
import { playing } from "./playing.js";
import { Points } from "./points.js";
import { similar } from "./similar.js";
import { Stage } from "./stage.js";

/** @import { Groups } from "../../api/groups.js" */
/** @import { View } from "../../shell/router.js" */
/** @import { MapView } from "./stage.js" */

/** @type {import("../../ui/controls.js").Option[]} */
const TOOLS = [
  { value: "play", label: "Play", icon: "pointer", title: "Play (P)" },
  { value: "lasso", label: "Lasso", icon: "lasso", title: "Lasso (L)" },
  { value: "path", label: "Path", icon: "path", title: "Draw a path to synthesise (D)" },
];

/** @param {View} view */
export async function mount(view) {
  const { root, state, signal } = view;
  fill(root, div("empty muted", "Loading the units…"));

  const choices = new Choices(state, await Vocabulary.load(signal));
  const corpus =
    state.get("corpus") || usualCorpus(await loadGroups(signal), selectedUnit.now?.corpora);
  if (!corpus) {
    const library = h("a", { class: "button primary", href: link("library") }, "Go to the library");
    const hint = h("p", {}, "Once sounds have been added, each of their units is a point here.");
    return fill(root, emptyState("Nothing to play yet", hint, library));
  }
  state.set({ corpus });
  const model = new MapModel(await Points.load(corpus, choices.needed, signal), choices);
  const stage = new Stage(model, view);
  const map = { ...view, model, stage };
  const nextUpdate = latestOnly(signal);
  const corpora = div("row corpora");

  async function update() {
    const running = nextUpdate();
    stage.node.ariaBusy = "true";
    await model.update(running).finally(() => running.aborted || (stage.node.ariaBusy = null));
  }

  /** @param {Groups | null} known */
  function offer(known) {
    const drawn = { view: null, lasso: null, path: null, synthesis: null, type: null };
    /** @param {string} chosen */
    const open = (chosen) => location.assign(linkBack("map", { corpus: chosen, ...drawn }));
    fill(corpora, corpusPicker(known, model.points.corpus, open));
  }

  const offerAgain = async () => offer(await loadGroups(signal));
  const toolbar = div(
    "toolbar",
    corpora,
    typePicker(map, update),
    segmented("Tool", TOOLS, stage.tool),
    div("spacer"),
    lasso(map, offerAgain),
  );
  const sections = [playing(map), path(map), similar(map, offerAgain)];
  const panel = div("panel", sections, channels(map, update), filters(map, update));
  stage.node.append(zoomButtons(stage));
  fill(root, div("work", toolbar, stage.node), panel);
  const { tool } = stage;
  onKeys(
    { p: () => tool.set("play"), l: () => tool.set("lasso"), d: () => tool.set("path") },
    signal,
  );
  // Counting the corpora takes a while on a large server, so the points come first.
  offer(null);
  await stage.painted;
  await offerAgain();
}

/** Empty unless the corpus has units of several types. @param {MapView} map @param {() => unknown} update */
function typePicker({ model: { points, choices }, stage, state, signal }, update) {
  const place = h("div", { hidden: true });
  stage.painted.then(async () => {
    await points.need(["unit_type"], signal);
    const options = [{ value: "", label: "All types" }, ...plainOptions(points.texts.unit_type)];
    const picker = select("Type of unit", options, choices.type ?? "", (type) => {
      state.set({ type: type || null });
      return update();
    });
    if (options.length > 2 || choices.type) place.replaceWith(picker);
  });
  return place;
}

/** @param {Stage} stage */
function zoomButtons({ camera }) {
  return div(
    "zoom",
    iconButton("plus", "Zoom in", () => camera.zoom(camera.middle, 1.5)),
    iconButton("minus", "Zoom out", () => camera.zoom(camera.middle, 1 / 1.5)),
    iconButton("fit", "Show all", () => camera.view.set(null)),
  );
}
