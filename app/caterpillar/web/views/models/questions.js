/** Cards that ask a model something: coverage, gaps, comparison and classes. */

import { send } from "../../api/client.js";
import { button, field, plainOptions, section, select } from "../../ui/controls.js";
import { ask as askUser } from "../../ui/dialogs.js";
import { div, h, span } from "../../ui/dom.js";
import { clock, count, number } from "../../ui/format.js";
import { toast } from "../../ui/toasts.js";
import { answers, bars, percent, table } from "./parts.js";

/** @import { Groups } from "../../api/groups.js" */
/** @import { Target } from "../../api/types.js" */
/** @import { Option } from "../../ui/controls.js" */
/** @import { Asked } from "./parts.js" */

/** @param {string} text */
const hint = (text) => h("p", { class: "muted" }, text);

/** @param {string} label @param {Option[]} options @param {(value: string) => unknown} onChange */
function chooser(label, options, onChange) {
  const element = select(label, [{ value: "", label: `${label}…` }, ...options], "", onChange);
  element.options[0].disabled = true;
  return element;
}

/** @param {Asked} asked @param {Target[]} targets */
export function coverage(asked, targets) {
  const { node, ask } = answers(asked, "coverage", ({ covered, total, missing }) => [
    h("p", {}, `${covered} of the target’s ${count(total, "transition")} are covered.`),
    missing.length > 0 &&
      table(
        ["To record next", "Needed", "First at"],
        missing.map((/** @type {any} */ lack) => [lack.symbols, lack.count, clock(lack.first_at)]),
      ),
  ]);
  node.append(hint("Which transitions does a target need that were never recorded?"));
  const options = targets.toReversed().map(({ id, name }) => ({ value: String(id), label: name }));
  const target = chooser("Target", options, (id) => ask({ target_id: id, limit: 12 }));
  return section("Coverage", [], target, node);
}

/** @param {Asked} asked */
export function gaps(asked) {
  const { node, ask } = answers(asked, "completion", (found) => [
    h("p", {}, found.text),
    found.gaps.map((/** @type {any} */ { candidates }) =>
      bars(
        candidates.map((/** @type {any} */ one) => [one.symbols.join(" "), one.probability]),
        percent,
      ),
    ),
  ]);
  node.append(hint("Write symbols with spaces, and ? for each one to predict."));
  const input = h("input", {
    type: "text",
    required: true,
    class: "spacer",
    "aria-label": "Symbols",
  });
  const form = h("form", { class: "row" }, input, h("button", { type: "submit" }, "Fill"));
  form.onsubmit = (event) => {
    event.preventDefault();
    ask({ symbols: input.value, limit: 5 });
  };
  return section("Gaps", [], form, node);
}

/** @param {Asked} asked @param {Groups} groups */
export function comparison(asked, groups) {
  const { node, ask } = answers(asked, "comparison", (found) => [
    h(
      "p",
      {},
      `Perplexity ${number(found.perplexity)}, against ${number(found.unigram_perplexity)} by frequencies alone.`,
      ` The histograms diverge by ${number(found.divergence, 2)} of 1.`,
    ),
    table(
      ["Symbol", "Model", "Corpus"],
      found.differences.map((/** @type {any} */ one) => [
        one.symbol,
        percent(one.share),
        percent(one.other_share),
      ]),
    ),
  ]);
  node.append(hint("How well does the model predict another corpus?"));
  const options = groups.corpus.map(({ name }) => ({ value: name, label: name }));
  return section(
    "Comparison",
    [],
    chooser("Corpus", options, (other) => ask({ other, limit: 8 })),
    node,
  );
}

/** @param {Asked} asked */
export function classes(asked) {
  const { model } = asked;
  const { node, ask } = answers(asked, "classes", ({ items }) =>
    items
      .filter((/** @type {any} */ item) => item.is_leaf)
      .map((/** @type {any} */ { path, symbols }) =>
        div("class", span("muted", path.join(".")), span("", symbols.join(" "))),
      ),
  );
  node.append(hint("Which symbols have like neighbours?"));
  const counts = plainOptions(["2", "3", "4", "6", "8", "12", "16", "32"]);
  const amount = chooser("Number of classes", counts, (chosen) => ask({ count: chosen }));

  function store() {
    const name = h("input", { type: "text", required: true, value: `${model.name} classes` });
    const corpus = h("input", { type: "text", required: true, value: model.corpus ?? "" });
    const body = [field("Top category", name), field("For the units of", corpus)];
    return askUser("Store the classes as categories", body, "Store", async () => {
      const { items } = await send("POST", "sequences/categories", {
        ...{ name: name.value, corpus: corpus.value, model: model.name },
        count: Number(amount.value) || null,
      });
      toast(`“${items[0].name}” is in the library, with ${count(items[0].unit_count, "unit")}.`);
    });
  }
  return section("Classes", [button("Store…", store, { kind: "quiet" })], amount, node);
}
