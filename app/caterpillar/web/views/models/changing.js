/** The form that renames a model, or attaches it to a corpus. */

import { send } from "../../api/client.js";
import { field, plainOptions, select } from "../../ui/controls.js";
import { ask } from "../../ui/dialogs.js";
import { div, h } from "../../ui/dom.js";

/** @import { Groups } from "../../api/groups.js" */
/** @import { Model } from "../../api/types.js" */

const PURPOSE =
  "A voice uses the dictionary, tagger and phone model that are attached to its corpus. Whoever may read the corpus may use its models.";

/**
 * Gives the changed model, unless the user cancels.
 * @param {Groups} groups @param {Model} model
 * @returns {Promise<Model | undefined>}
 */
export function askToChange(groups, model) {
  const name = h("input", { type: "text", required: true, value: model.name });
  const present = model.corpus ?? "";
  // It may be attached to a category.
  const names = new Set([...groups.corpus.map(({ name }) => name), present].filter(Boolean));
  const choices = [{ value: "", label: "None" }, ...plainOptions([...names])];
  const corpus = select("Corpus", choices, present);
  const save = () =>
    send("PATCH", `models/${model.id}`, {
      name: name.value,
      // Attaching a tagger tags the whole corpus, which a new name alone should not do.
      ...(corpus.value !== present && { corpus: corpus.value || null }),
    });
  const body = [
    div("pair", field("Name", name), field("Corpus", corpus)),
    h("p", { class: "muted" }, PURPOSE),
  ];
  return ask("Attach or rename the model", body, "Save", save);
}
