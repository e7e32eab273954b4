/** The weights of the target cost, and the filters and bans that keep units out. */

import { get } from "../../api/client.js";
import { button, field, iconButton, section } from "../../ui/controls.js";
import { ask } from "../../ui/dialogs.js";
import { div, fill, h, span } from "../../ui/dom.js";
import { featurePicker } from "../../ui/feature_picker.js";
import { count } from "../../ui/format.js";
import { bansOf, setBanned } from "./marks.js";
import { settingControls, weightSlider } from "./setting_controls.js";

/** @import { Vocabulary } from "../../api/features.js" */
/** @import { Composition } from "./model.js" */

const FIRST_WEIGHT = 0.5;
const WRITTEN = {
  name: "target.given_weight",
  label: "as written",
  about: "The weight of whatever else the target gives",
};

/** @param {Composition} model @param {Vocabulary} vocabulary */
export function weights(model, vocabulary) {
  /** @param {string} feature @param {number} weight */
  const weighed = (feature, weight) => ({
    weights: { ...model.settings.weights, [feature]: weight },
  });

  /** @param {string} feature */
  function row(feature) {
    const label = feature.replaceAll("_", " ").replace(".", " ");
    const node = weightSlider(label, Number(model.settings.weights[feature]), (weight) =>
      model.change(weighed(feature, weight), true),
    );
    const remove = iconButton("close", `Remove ${label}`, () => {
      const { [feature]: _, ...others } = model.settings.weights;
      model.change({ weights: others });
    });
    node.title = `${feature}: ${vocabulary.descriptorOf(feature)?.description ?? "Its class."}`;
    node.lastElementChild?.append(remove);
    return node;
  }

  function add() {
    let feature = "spectral_flatness";
    const about = h("p", { class: "muted" });
    /** @param {string} chosen */
    const choose = (chosen) => {
      feature = chosen;
      about.textContent = vocabulary.descriptorOf(chosen)?.description ?? "";
    };
    const offer = { extras: [{ value: "category", label: "category" }], vectors: true };
    const picker = featurePicker("Feature", vocabulary, feature, choose, offer);
    choose(feature);
    return ask("Weigh a feature", [picker, about], "Add", () =>
      model.change(weighed(feature, model.settings.weights[feature] || FIRST_WEIGHT)),
    );
  }

  const isWritten = ["table", "curves"].includes(model.scene.now.target.kind);
  return section(
    "Weights",
    [iconButton("plus", "Add a feature", add)],
    isWritten && settingControls(model).weight(WRITTEN),
    Object.keys(model.settings.weights).sort().map(row),
  );
}

/** @param {Composition} model @param {AbortSignal} signal */
export function filters(model, signal) {
  const bans = div("row");

  /** @param {string} text */
  function row(text) {
    const others = model.settings.filters.filter((/** @type {string} */ other) => other !== text);
    const remove = iconButton("close", `Remove ${text}`, () => model.change({ filters: others }));
    return div("row", h("code", { class: "clip spacer", title: text }, String(text)), remove);
  }

  function add() {
    const placeholder = "such as duration>0.1, level>-40 or sound~snare";
    const input = h("input", { type: "text", required: true, placeholder });
    return ask("Use only units that meet", [field("Condition", input)], "Add", async () => {
      const where = input.value.trim();
      // The server says now, and not at the next render, if it cannot read the condition.
      await get("units", { corpus: model.settings.corpus, where, limit: 1 });
      model.change({ filters: [...new Set([...model.settings.filters, where])] });
    });
  }

  model.draft.watch(() => {
    const ids = [...bansOf(model)];
    const allow = button("Allow all", () => setBanned(model, ids, false), { kind: "quiet" });
    bans.hidden = !ids.length;
    fill(bans, span("spacer", count(ids.length, "banned unit")), allow);
  }, signal);
  const actions = [iconButton("plus", "Add a filter", add)];
  return section("Filters", actions, model.settings.filters.map(row), bans);
}
