/** The form that trains a model of any kind. Its fields come from the kind's options. */

import { get, send } from "../../api/client.js";
import { usualCorpus } from "../../api/groups.js";
import { checkbox, field, plainOptions, select, suggesting } from "../../ui/controls.js";
import { ask } from "../../ui/dialogs.js";
import { div, fill, h } from "../../ui/dom.js";
import { showProgress } from "../../ui/progress.js";
import { toast } from "../../ui/toasts.js";

/** @import { Groups } from "../../api/groups.js" */
/** @import { Model } from "../../api/types.js" */
/** @typedef {{type?: string, enum?: string[], default?: unknown, description?: string}} Schema */
/** @typedef {{name: string, description: string, is_extendable: boolean, options: Record<string, Schema>}} Kind */

const SYMBOLS =
  "midi_pitch midi_pitch+duration chord+duration phone timbre:32 loudness:8 word letter".split(" ");

/** @param {AbortSignal} signal @returns {Promise<Kind[]>} */
export async function loadKinds(signal) {
  return (await get("models/kinds", {}, signal)).items;
}

/**
 * Gives the model's id, unless the user cancels.
 * @param {Kind[]} kinds @param {Groups} groups @param {Model} [base] The model to extend.
 * @returns {Promise<number | undefined>}
 */
export function askToTrain(kinds, groups, base) {
  const name = h("input", {
    type: "text",
    required: true,
    value: base?.name ?? "",
    disabled: !!base,
  });
  const corpora = groups.corpus.map(({ name }) => ({ value: name, label: name }));
  const usual = base ? "" : (usualCorpus(groups) ?? "");
  const corpus = select("Corpus", [{ value: "", label: "None" }, ...corpora], usual);
  const files = h("input", { type: "file", multiple: true });
  const [purpose, fields, progress] = [h("p", { class: "muted" }), div("pair"), div("")];
  const kind = select(
    "Kind",
    plainOptions(kinds.map(({ name }) => name)),
    base?.kind ?? "ngram",
    showOptions,
  );
  kind.disabled = !!base;
  /** @type {ReturnType<typeof optionField>[]} */
  let options = [];

  function showOptions() {
    const chosen = kinds[kind.selectedIndex];
    options = Object.entries(chosen.options).map(([key, schema]) =>
      optionField(key, schema, base?.options[key] ?? schema.default),
    );
    purpose.textContent = chosen.description;
    fill(
      fields,
      options.map(({ node }) => node),
    );
  }

  async function train() {
    const given = options.map(({ key, read }) => [key, read()]).filter(([, value]) => value !== "");
    const form = new FormData();
    form.append("name", name.value);
    form.append("kind", kind.value);
    form.append("mode", base ? "extend" : "create");
    form.append("options", JSON.stringify(Object.fromEntries(given)));
    if (corpus.value) form.append("corpus", corpus.value);
    for (const file of files.files ?? []) form.append("file", file);
    const result = await showProgress(progress, (await send("POST", "models", form)).job);
    for (const warning of result.warnings) toast(warning);
    return result.model_id;
  }

  showOptions();
  const body = [
    div("pair", field("Name", name), field("Kind", kind)),
    purpose,
    div("pair", field("Corpus", corpus), field("Files", files)),
    fields,
    progress,
  ];
  return ask(base ? "Extend the model" : "Train a model", body, "Train", train);
}

/** An empty field leaves the option to the server. @param {string} key @param {Schema} schema @param {unknown} value */
function optionField(key, schema, value) {
  const label = key[0].toUpperCase() + key.slice(1).replaceAll("_", " ");
  const text = value == null || typeof value === "object" ? "" : String(value);
  /** @param {HTMLElement} node @param {() => unknown} read */
  const made = (node, read) => ({
    key,
    read,
    node: Object.assign(node, { title: schema.description ?? "" }),
  });
  if (schema.type === "boolean") {
    const { input, node } = checkbox(label, !!value);
    return made(node, () => input.checked);
  }
  if (schema.enum) {
    const choice = select(label, plainOptions(schema.enum), text);
    return made(field(label, choice), () => choice.value);
  }
  const { input, nodes } = suggesting(key === "symbol" ? SYMBOLS : [], {
    value: text,
    placeholder: "Automatic",
  });
  return made(field(label, nodes), () => input.value.trim());
}
