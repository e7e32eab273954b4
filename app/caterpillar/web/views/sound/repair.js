/** Replaces a damaged stretch with clean units. The result is a version in Compose. */

import { getAll, send } from "../../api/client.js";
import { loadGroups, usualCorpus } from "../../api/groups.js";
import { link } from "../../shell/router.js";
import { checkbox, field, select } from "../../ui/controls.js";
import { corpusPicker } from "../../ui/corpus_picker.js";
import { ask } from "../../ui/dialogs.js";
import { div, h } from "../../ui/dom.js";
import { showProgress } from "../../ui/progress.js";
import { toast } from "../../ui/toasts.js";

/** @import { SoundModel } from "./model.js" */

/** The stretch starts as the selected unit. @param {SoundModel} model */
export async function repair({ sound, selected, signal }) {
  const [groups, models] = await Promise.all([
    loadGroups(signal),
    getAll("models", { kind: "ngram" }, signal),
  ]);
  const [start, end] = [selected?.start, selected?.end].map((time) =>
    h("input", {
      type: "number",
      required: true,
      step: "any",
      min: "0",
      value: time?.toFixed(6) ?? "",
    }),
  );
  const corpus = corpusPicker(groups, usualCorpus(groups, sound.corpora) ?? "", () => {});
  const named = models.map(({ name }) => ({ value: name, label: name }));
  const predictor = select("Model", [{ value: "", label: "The corpus’s own" }, ...named], "");
  const predict = checkbox("Predict the units even where labels or a score name them");
  const progress = div("");
  const body = [
    div(
      "pair",
      field("From (s)", start),
      field("To (s)", end),
      field("Corpus", corpus),
      field("Model", predictor),
    ),
    predict.node,
    h("p", { class: "muted" }, "The sound stays as it is. The repaired one opens in Compose."),
    progress,
  ];
  return ask("Repair a damaged stretch", body, "Repair", async () => {
    const { job, synthesis, patches } = await send("POST", "repairs", {
      sound_id: sound.id,
      damaged: [[start.valueAsNumber, end.valueAsNumber]],
      corpus: corpus.value,
      model: predictor.value || null,
      predict: predict.input.checked,
    });
    await showProgress(progress, job);
    toast(
      `Put in: ${patches.map((/** @type {{symbol: string}} */ { symbol }) => symbol).join(" ")}`,
    );
    if (!signal.aborted) location.assign(link("compose", { synthesis: synthesis.id }));
  });
}
