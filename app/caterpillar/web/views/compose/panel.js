/** The side panel: the recipe of the next render. */

import { ProblemError, send } from "../../api/client.js";
import { button, field, section } from "../../ui/controls.js";
import { ask } from "../../ui/dialogs.js";
import { div, fill, h } from "../../ui/dom.js";
import { latestOnly } from "../../ui/timing.js";
import { toast } from "../../ui/toasts.js";
import { fits, recipeOf, settingsOf } from "./recipes.js";
import { constraints, joins, transformations } from "./settings.js";
import { filters, weights } from "./weights.js";

/** @import { Vocabulary } from "../../api/features.js" */
/** @import { Composition } from "./model.js" */

/** @param {Composition} model @param {Vocabulary} vocabulary */
export function recipePanel(model, vocabulary) {
  const panel = div("panel settings");
  const nextDraft = latestOnly(model.signal);
  const reset = () => model.choosePreset(model.draft.now.preset);
  const whole = section(
    "Recipe",
    [],
    div(
      "row wrap",
      button("Edit as JSON…", () => editAsJson(model)),
      button("Save preset…", () => savePreset(model)),
      button("Reset", reset, { title: "Back to the preset's settings" }),
    ),
  );
  model.draft.watch(({ isTweak }) => {
    if (isTweak && panel.hasChildNodes()) return;
    const { scrollTop, scrollLeft } = panel;
    const parts = [joins, transformations, constraints].map((part) => part(model));
    fill(panel, weights(model, vocabulary), parts, filters(model, nextDraft()), whole);
    panel.scrollTo(scrollLeft, scrollTop);
  });
  return panel;
}

/** @param {Composition} model */
function editAsJson(model) {
  const value = JSON.stringify(recipeOf(model.settings), null, 2);
  const text = h("textarea", { class: "json", rows: 22, spellcheck: false, value });
  text.ariaLabel = "Recipe";
  /** @param {string} detail */
  const refusal = (detail) => new ProblemError({ title: "Not a recipe", detail });

  function apply() {
    let recipe;
    try {
      recipe = JSON.parse(text.value);
    } catch (error) {
      throw refusal(`This is not JSON. ${error instanceof Error ? error.message : ""}`);
    }
    if (recipe?.constructor !== Object) throw refusal("A recipe is an object, between { and }.");
    const settings = settingsOf(recipe);
    for (const [name, given] of Object.entries(settings)) {
      if (fits(model.settings, name, given)) continue;
      if (!(name in model.settings)) throw refusal(`There is no setting “${name}”.`);
      const now = JSON.stringify(model.settings[name]);
      throw refusal(`${name} cannot be ${JSON.stringify(given)}. It takes a value like ${now}.`);
    }
    model.change({ ...settings, corpus: String(settings.corpus ?? model.settings.corpus) });
  }

  const hint = h("p", { class: "muted" }, "What you leave out stays as it is.");
  return ask("The whole recipe", [text, hint], "Apply", apply);
}

/** @param {Composition} model */
function savePreset(model) {
  const name = h("input", { type: "text", required: true });
  const description = h("input", { type: "text" });
  const hint = h("p", { class: "muted" }, "The corpus, the length, locks and bans are left out.");
  const body = [field("Name", name), field("Description", description), hint];
  return ask("Save as a preset", body, "Save", async () => {
    const particular = {
      corpus: null,
      "target.duration": null,
      "constraints.ban": [],
      "output.into_sound": null,
    };
    const saved = await send("POST", "presets", {
      name: name.value,
      description: description.value,
      recipe: recipeOf({ ...model.settings, ...particular }),
    });
    await model.loadPresets();
    toast(`“${saved.name}” is now among the presets.`);
  });
}
