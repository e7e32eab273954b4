/** The list of range filters. */

import { isText } from "../../api/features.js";
import { field, iconButton, section } from "../../ui/controls.js";
import { ask } from "../../ui/dialogs.js";
import { div, fill, h } from "../../ui/dom.js";
import { featurePicker } from "../../ui/feature_picker.js";
import { latestOnly, oncePerFrame } from "../../ui/timing.js";
import { histogram } from "./histogram.js";

/** @import { Filter } from "./model.js" */
/** @import { MapView } from "./stage.js" */

/** @param {MapView} map @param {() => Promise<void>} update */
export function filters({ model, stage, signal }, update) {
  const { choices, points } = model;
  const list = div("stack");
  const nextList = latestOnly(signal);
  let current = choices.filters;
  const apply = oncePerFrame(() => {
    choices.filters = current;
    update();
  });

  async function show() {
    const listed = nextList();
    await points.need(
      current.map(({ feature }) => feature),
      listed,
    );
    listed.throwIfAborted();
    fill(
      list,
      current.map((filter) => row(filter, listed)),
    );
  }

  /** @param {Filter[]} changed */
  function replace(changed) {
    current = changed;
    apply();
    return show();
  }

  /** @param {Filter} filter @param {AbortSignal} listed */
  function row(filter, listed) {
    const { chart, inputs } = histogram(model, filter, apply, listed);
    const title = choices.vocabulary.title(filter.feature);
    const remove = iconButton("close", `Remove the filter on ${filter.feature}`, () =>
      replace(current.filter((other) => other !== filter)),
    );
    const name = h("span", { class: "spacer clip", title }, title);
    return div("filter", div("row", name, inputs, remove), chart);
  }

  function add() {
    let feature = "spectral_centroid";
    const picker = featurePicker(
      "Feature",
      choices.vocabulary,
      feature,
      (name) => (feature = name),
      {
        only: (descriptor) => !isText(descriptor),
      },
    );
    return ask("Add a filter", [field("Feature", picker)], "Add", () =>
      replace([...current, { feature, low: null, high: null }]),
    );
  }

  stage.painted.then(show);
  return section("Filters", [iconButton("plus", "Add a filter", add)], list);
}
