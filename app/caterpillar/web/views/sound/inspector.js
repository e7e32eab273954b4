/** The side panel: the selected unit's boundaries, and its characteristic values. */

import { get, isNotFound } from "../../api/client.js";
import { splitFeature } from "../../api/features.js";
import { selectedUnit } from "../../shell/selection.js";
import { button, field, plainOptions, section, segmented } from "../../ui/controls.js";
import { ask } from "../../ui/dialogs.js";
import { div, fill, h } from "../../ui/dom.js";
import { featurePicker } from "../../ui/feature_picker.js";
import { number } from "../../ui/format.js";
import { Surface } from "../../ui/surface.js";
import { latestOnly } from "../../ui/timing.js";
import { Value } from "../../ui/value.js";
import { moveBoundary, relabel, remove, split } from "./edits.js";
import { OVERLAYS, paintUnit } from "./unit_plot.js";

/** @import { Vocabulary } from "../../api/features.js" */
/** @import { Curves, Unit } from "../../api/types.js" */
/** @import { Piece, SoundModel } from "./model.js" */

const HINT =
  "Click a unit to hear it and see its values. Drag a boundary on the waveform to move it.";
const CUT_BY_RECIPE =
  "A recipe cut this unit for itself, so it cannot be edited. “Cut again” makes units that can.";

/** @param {SoundModel} model @param {Vocabulary} vocabulary */
export function inspector(model, vocabulary) {
  const place = div("stack");
  const values = characteristics(model, vocabulary);
  selectedUnit.watch(() => {
    const piece = model.selected;
    const isCutByRecipe = selectedUnit.now?.sound_id === model.sound.id;
    fill(
      place,
      piece
        ? editor(model, piece)
        : h("p", { class: "muted" }, isCutByRecipe ? CUT_BY_RECIPE : HINT),
    );
    for (const node of values) node.hidden = !piece;
  }, model.signal);
  return div("panel", section("Unit", [], place), values);
}

/** @param {SoundModel} model @param {Piece} piece */
function editor(model, piece) {
  /** @param {"start" | "end"} side */
  function time(side) {
    const input = h("input", { type: "number", step: "0.001", min: "0", "data-key": side });
    input.value = piece[side].toFixed(3);
    input.onchange = () =>
      input.value && moveBoundary(model, piece, side, input.valueAsNumber, true);
    return input;
  }
  const label = h("input", { type: "text", value: piece.label, "data-key": "label" });
  label.onchange = () => relabel(model, piece, label.value);
  const warning = h(
    "p",
    { class: "muted" },
    "It leaves every corpus. The sound itself stays whole.",
  );
  const isPredicted = model.cuts.some((cut) => cut.id === piece.cut && cut.segment === "predicted");
  const confidence = Number(selectedUnit.now?.values.confidence).toFixed(2);
  const confirm = () =>
    ask("Delete this unit?", [warning], "Delete", () => remove(model, piece), { danger: true });
  return [
    div(
      "triple",
      field("Start (s)", time("start")),
      field("End (s)", time("end")),
      field("Label", label),
    ),
    isPredicted && h("p", { class: "muted" }, `Predicted, with a confidence of ${confidence}.`),
    div(
      "row",
      button("Zoom to it", () => model.frame(piece)),
      button("Split", () => split(model, piece, (piece.start + piece.end) / 2), {
        title: "In the middle. Shift-click the timeline to split elsewhere.",
      }),
      button("Delete…", confirm, { kind: "danger" }),
    ),
  ];
}

/** @param {SoundModel} model @param {Vocabulary} vocabulary */
function characteristics(model, vocabulary) {
  const { state, signal } = model;
  const [linked, linkedOverlay] = [state.get("feature") ?? "", state.get("overlay") ?? ""];
  const isCurve = vocabulary.has(linked) && splitFeature(linked).characteristic === "mean";
  const feature = new Value(isCurve ? linked : "loudness");
  const overlay = new Value(Object.hasOwn(OVERLAYS, linkedOverlay) ? linkedOverlay : "Shape");
  const shape = new Value(
    /** @type {import("./unit_plot.js").UnitShape} */ ({ curve: [], values: {} }),
  );
  const plot = new Surface(
    (pen, ...size) => paintUnit(pen, ...size, shape.now, overlay.now),
    signal,
  );
  const table = h("dl", { class: "values" });
  const nextUnit = latestOnly(signal);

  async function load() {
    const [piece, asking, name] = [model.selected, nextUnit(), feature.now];
    if (!piece) return;
    const path = `units/${piece.id}`;
    /** @type {[Unit, Curves | null]} */
    const [unit, raw] = await Promise.all([
      get(path, { fields: `${name}.*` }, asking),
      get(`${path}/curves`, { descriptors: name, max_frames: 600 }, asking).catch((error) => {
        if (isNotFound(error)) return null;
        throw error;
      }),
    ]);
    const frames = raw?.curves[name] ?? [];
    const values = vocabulary.characteristics.map((item) => [
      item.name,
      unit.values[`${name}.${item.name}`] ?? NaN,
    ]);
    shape.set({
      curve: frames.map((value, at) => [at / Math.max(frames.length - 1, 1), value ?? NaN]),
      values: Object.fromEntries(values),
    });
  }

  function show() {
    plot.refresh();
    const rows = vocabulary.characteristics.map(({ name, description }) =>
      h(
        "div",
        { title: description, class: OVERLAYS[overlay.now].names.test(name) ? "drawn" : "" },
        h("dt", { class: "clip" }, name.replaceAll("_", " ")),
        h("dd", {}, number(shape.now.values[name])),
      ),
    );
    fill(table, rows);
  }

  for (const value of [selectedUnit, feature]) value.watch(load, signal);
  for (const value of [shape, overlay]) value.watch(show);
  feature.watch((name) => state.set({ feature: name === "loudness" ? null : name }));
  overlay.watch((name) => state.set({ overlay: name === "Shape" ? null : name }));
  const picker = featurePicker("Descriptor", vocabulary, feature.now, (name) => feature.set(name), {
    only: ({ curve }) => curve,
    whole: true,
  });
  const overlays = segmented("Values to draw", plainOptions(Object.keys(OVERLAYS)), overlay);
  return [
    section("Curve", [picker], div("plot", plot.canvas), overlays),
    section("Characteristic values", [], table),
  ];
}
