/** Asks a model for a new sequence, which is kept as a target. */

import { ProblemError, send } from "../api/client.js";
import { field, select } from "./controls.js";
import { ask } from "./dialogs.js";
import { div, h } from "./dom.js";
import { count } from "./format.js";
import { toast } from "./toasts.js";

/** @import { Model, Target } from "../api/types.js" */
/** @typedef {{target: Target, preset: string, corpus: string | null}} Generation */

const WEIGHTINGS = [
  { value: "", label: "As trained" },
  { value: "single", label: "The highest order alone" },
  { value: "high", label: "Mostly high orders" },
  { value: "uniform", label: "All orders alike" },
  { value: "low", label: "Mostly low orders" },
];

/**
 * @param {Model[]} models N-gram models.
 * @param {string | null} corpus What is to play the sequence, if the model has no corpus.
 * @returns {Promise<Generation | undefined>}
 */
export function askToGenerate(models, corpus) {
  const usual = models.findLast((model) => model.corpus === corpus) ?? models.at(-1);
  if (!usual) {
    const detail = "There is no n-gram model to generate from.";
    throw new ProblemError({ title: "No model", detail, fix: "Train one under Models." });
  }
  const options = models.map(({ name, summary }) => ({
    value: name,
    label: `${name} · ${summary.symbol}`,
  }));
  const choice = select("Model", options, usual.name);
  const length = h("input", { type: "number", required: true, min: "1", value: "100" });
  const seed = h("input", { type: "number", required: true, min: "0" });
  seed.valueAsNumber = Math.floor(Math.random() * 1000);
  const order = h("input", { type: "number", min: "1", max: "10", placeholder: "As trained" });
  const weighting = select("Weighting", WEIGHTINGS, "");
  const opening = h("input", { type: "text", placeholder: "Such as B4 ? D5" });
  const body = [
    field("Model", choice),
    div(
      "pair",
      field("Length", length),
      field("Seed", seed),
      field("Order", order),
      field("Weighting", weighting),
    ),
    field("Opening", opening),
  ];
  return ask("Generate a target", body, "Generate", async () => {
    const model = models[choice.selectedIndex];
    const made = await send("POST", `models/${model.id}/generations`, {
      length: length.valueAsNumber,
      seed: seed.valueAsNumber,
      order: order.valueAsNumber || null,
      weighting: weighting.value || null,
      opening: opening.value,
      corpus: model.corpus ?? corpus,
    });
    const copied = `The longest run copied from the source is ${made.longest_copy}.`;
    toast(`${count(made.symbols.length, "symbol")}. ${copied}`);
    return made;
  });
}
