/** The sound view: one sound over time, with its units. */

import { get, send } from "../../api/client.js";
import { Vocabulary, splitFeature } from "../../api/features.js";
import { follow } from "../../api/jobs.js";
import { audition, playButton } from "../../audio/audition.js";
import { link } from "../../shell/router.js";
import { selectUnit, selectedUnit } from "../../shell/selection.js";
import { button, checkbox, emptyState, field, plainOptions, select } from "../../ui/controls.js";
import { ask } from "../../ui/dialogs.js";
import { div, fill, h, span } from "../../ui/dom.js";
import { featurePicker } from "../../ui/feature_picker.js";
import { onKeys } from "../../ui/keys.js";
import { segmentPicker } from "../../ui/segment_picker.js";
import { chooseSound } from "../../ui/sound_chooser.js";
import { zoomButtons, zoomKeys } from "../../ui/timeline/axis.js";
import { latestOnly } from "../../ui/timing.js";
import { curveLane } from "./curve_lanes.js";
import { inspector } from "./inspector.js";
import { SoundModel } from "./model.js";
import { repair } from "./repair.js";
import { timeline } from "./timeline.js";

/** @import { Sound } from "../../api/types.js" */
/** @import { View } from "../../shell/router.js" */

const USUAL_CURVES = "loudness,f0,spectral_centroid";

/** @param {View} view */
export async function mount(view) {
  const { root, state, signal } = view;
  const first = async () =>
    (await get("sounds", { status: "ready", limit: 1 }, signal)).items[0]?.id;
  const id = state.numbers("id")[0] ?? selectedUnit.now?.sound_id ?? (await first());
  const library = h("a", { class: "button primary", href: link("library") }, "Go to the library");
  if (!id) return fill(root, emptyState("No sound to show yet", library));
  /** @type {[Sound, Vocabulary]} */
  const [sound, vocabulary] = await Promise.all([
    get(`sounds/${id}`, {}, signal),
    Vocabulary.load(signal),
  ]);
  if (sound.status !== "ready") {
    const why = sound.error?.detail ?? "It has not been analysed yet.";
    return fill(root, emptyState(sound.name, h("p", {}, why), library));
  }
  state.set({ id });
  const model = new SoundModel(sound, view);
  await model.load();

  const curves = curveLanes(model, vocabulary);

  const start = () => model.selected?.start ?? 0;
  const play = playButton(
    "Play the sound",
    () => ({ sound_id: id, start: start(), end: Infinity }),
    signal,
  );
  const toolbar = div(
    "toolbar",
    play,
    soundChooser(sound),
    layerPicker(model),
    button("Cut again…", () => cutAgain(model)),
    button("Repair…", () => repair(model), { title: "Replace a damaged stretch with clean units" }),
    div("spacer"),
    button("Curve", curves.add, { icon: "plus" }),
    zoomButtons(model),
  );
  fill(root, div("work", toolbar, timeline(model, curves.node)), inspector(model, vocabulary));
  onKeys(
    {
      p: () => play.click(),
      z: () => model.selected && model.frame(model.selected),
      ...zoomKeys(model),
      ArrowLeft: (event) => (event.shiftKey ? model.pan(120) : step(model, -1)),
      ArrowRight: (event) => (event.shiftKey ? model.pan(-120) : step(model, 1)),
    },
    signal,
  );
}

/** The sound's name, which opens a search for another. @param {Sound} sound */
function soundChooser({ name }) {
  const onclick = () => chooseSound(({ id }) => location.assign(link("sound", { id })));
  return h(
    "button",
    { class: "chooser", title: "Choose another sound", onclick },
    span("clip", name),
  );
}

/** @param {SoundModel} model @param {number} direction */
function step(model, direction) {
  const { pieces } = model.layer.now;
  const index = pieces.findIndex(({ id }) => id === selectedUnit.now?.id);
  const piece = index < 0 ? model.visible(pieces).at(0) : pieces[index + direction];
  if (!piece) return undefined;
  model.reveal(piece);
  return Promise.all([audition(piece), selectUnit(piece.id)]);
}

/** @param {SoundModel} model */
function layerPicker(model) {
  const node = div("row layer");
  model.layer.watch(({ cut, type }) => {
    const cuts = model.cuts.map(({ id, segment, is_edited, corpora }) => ({
      value: String(id),
      label: `${segment.split(":")[0]}${is_edited ? ", edited" : ""} · ${corpora.join(", ") || "in no corpus"}`,
      title: segment,
    }));
    const types = plainOptions(model.typesOf(cut));
    fill(
      node,
      select("Segmentation", cuts, String(cut), (id) => model.show(Number(id), null)),
      types.length > 1 && select("Type of unit", types, type, (name) => model.show(cut, name)),
    );
  });
  return node;
}

/** @param {SoundModel} model @param {Vocabulary} vocabulary */
function curveLanes(model, vocabulary) {
  const { state } = model;
  const node = div("curves");
  const nextLanes = latestOnly(model.signal);
  /** @param {string} name */
  const isCurve = (name) => vocabulary.has(name) && splitFeature(name).characteristic === "mean";
  let features = (state.get("curves") ?? USUAL_CURVES).split(",").filter(isCurve);

  /** @param {string[]} chosen */
  function show(chosen) {
    const signal = nextLanes();
    features = [...new Set(chosen)];
    state.set({ curves: features.join() === USUAL_CURVES ? null : features.join() });
    /** @param {string} name */
    const without = (name) => () => show(features.filter((other) => other !== name));
    fill(
      node,
      features.map((name) => curveLane(model, vocabulary, name, without(name), signal)),
    );
  }

  function add() {
    let feature = "spectral_flatness";
    const offer = { only: (/** @type {{curve: boolean}} */ { curve }) => curve, whole: true };
    const picker = featurePicker(
      "Descriptor",
      vocabulary,
      feature,
      (name) => (feature = name),
      offer,
    );
    return ask("Add a curve", [field("Descriptor", picker)], "Add", () =>
      show([...features, feature]),
    );
  }

  show(features);
  return { node, add };
}

/** @param {SoundModel} model */
function cutAgain(model) {
  const { sound } = model;
  const segment = segmentPicker("onset");
  const corpus = h("input", { type: "text", required: true, value: sound.corpora[0] ?? "" });
  const replace = checkbox("In place of its other units in that corpus", true);
  return ask(
    "Cut the sound again",
    [segment.node, field("Corpus", corpus), replace.node],
    "Cut",
    async () => {
      const body = {
        segment: segment.value(),
        corpus: corpus.value,
        replace: replace.input.checked,
      };
      const { job } = await send("POST", `sounds/${sound.id}/segmentations`, body);
      const result = job && (await follow(job));
      await model.load();
      const inCorpus = model.cuts.findLast(({ corpora }) => corpora.includes(corpus.value.trim()));
      model.show(result?.segmentation_id ?? inCorpus?.id, null);
    },
  );
}
