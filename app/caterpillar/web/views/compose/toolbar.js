/** The top bar: what to rebuild, from which corpus, and in which way. */

import { select } from "../../ui/controls.js";
import { corpusPicker } from "../../ui/corpus_picker.js";
import { div, fill, h, span } from "../../ui/dom.js";
import { FREE, LIVE, UNCHOSEN } from "./model.js";
import { targetPicker } from "./targets.js";

/** @import { Groups } from "../../api/groups.js" */
/** @import { Composition } from "./model.js" */
/** @import { TargetSources } from "./targets.js" */

/**
 * @param {Composition} model @param {TargetSources} sources @param {Groups} groups
 * @param {{button: HTMLElement, status: HTMLElement}} rendering
 */
export function toolbar(model, sources, groups, rendering) {
  const choices = div("row recipe");

  function show() {
    const [{ preset, settings }, { target }] = [model.draft.now, model.scene.now];
    const presets = model.presets.now.map(({ name, description, is_builtin }) => ({
      value: name,
      label: name,
      title: description,
      group: is_builtin ? "Presets" : "Saved",
    }));
    const known = presets.find(({ value }) => value === preset);
    if (!known) presets.push({ value: preset, label: preset, title: "", group: "Deleted" });
    const presetPicker = select("Preset", presets, preset, (name) => model.choosePreset(name));
    presetPicker.title = known?.title ?? "";
    fill(
      choices,
      span("muted", "from"),
      corpusPicker(groups, settings.corpus, (corpus) => model.change({ corpus })),
      span("muted", "as"),
      presetPicker,
      target !== LIVE && target !== UNCHOSEN && lengthField(model),
    );
  }

  model.draft.watch(({ isTweak }) => isTweak || show());
  model.presets.watch(show);
  const making = div("row making", choices, rendering.button, rendering.status);
  return div("toolbar", targetPicker(model, sources), making);
}

/** @param {Composition} model */
function lengthField(model) {
  const { target } = model.scene.now;
  const input = h("input", {
    type: "number",
    min: "0.01",
    max: "10800",
    step: "any",
    required: target === FREE,
    value: String(model.settings["target.duration"] ?? ""),
    placeholder: target.duration ? target.duration.toFixed(1) : "",
    title: target === FREE ? "Length" : "Length. The target is slowed or sped up to it.",
    "aria-label": "Length in seconds",
    "data-key": "length",
  });
  input.oninput = () =>
    model.change({ "target.duration": input.value ? input.valueAsNumber : null }, true);
  return h("label", { class: "row length muted" }, input, "s");
}
