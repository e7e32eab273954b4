/** Models: train them, and see what an n-gram model knows and what it lacks. */

import { getAll, send, url } from "../../api/client.js";
import { loadGroups } from "../../api/groups.js";
import { session } from "../../api/session.js";
import { link } from "../../shell/router.js";
import { button, emptyState, section } from "../../ui/controls.js";
import { ask } from "../../ui/dialogs.js";
import { div, fill, h, span } from "../../ui/dom.js";
import { askToGenerate } from "../../ui/generating.js";
import { signInButton } from "../../ui/sign_in.js";
import { latestOnly } from "../../ui/timing.js";
import { askToChange } from "./changing.js";
import { facts, shown } from "./parts.js";
import { classes, comparison, coverage, gaps } from "./questions.js";
import { statistics } from "./statistics.js";
import { askToTrain, loadKinds } from "./training.js";

/** @import { Model } from "../../api/types.js" */
/** @import { View } from "../../shell/router.js" */
/** @import { Child } from "../../ui/dom.js" */

const PURPOSE =
  "A model learns the order of a corpus’s notes, phones or timbres. It can then go on in that style, steer joins, and fill gaps.";

/** @param {View} view */
export async function mount({ root, state, signal }) {
  if (session.now.role === "nobody")
    return fill(root, emptyState("Models need an account", div("row", signInButton())));
  const [groups, targets, kinds] = await Promise.all([
    loadGroups(signal),
    getAll("targets", {}, signal),
    loadKinds(signal),
  ]);
  const [list, work] = [div("list"), div("work")];
  const nextModel = latestOnly(signal);
  /** @type {Model[]} */
  let models = [];

  /** @param {number} [id] */
  async function load(id) {
    models = await getAll("models", {}, signal);
    show(models.find((model) => model.id === id) ?? models.at(-1));
  }

  /** @param {Model} [base] */
  async function train(base) {
    const id = await askToTrain(kinds, groups, base);
    if (id) await load(id);
  }

  /** @param {Model} [model] */
  function show(model) {
    state.set({ id: model?.id });
    fill(
      list,
      models.map((item) => entry(item, item === model, () => show(item))),
    );
    const first = button("Train a model", () => train(), { kind: "primary" });
    if (!model) return fill(work, emptyState("No models yet", h("p", {}, PURPOSE), first));
    const asked = { model, signal: nextModel() };
    const cards =
      model.kind === "ngram"
        ? [
            statistics(asked),
            coverage(asked, targets),
            gaps(asked),
            comparison(asked, groups),
            classes(asked),
          ]
        : [];
    const changes = [
      kinds.find(({ name }) => name === model.kind)?.is_extendable &&
        button("Extend…", () => train(model)),
      button("Attach or rename…", async () => (await askToChange(groups, model)) && load(model.id)),
    ];
    return fill(work, toolbar(model, changes, load), div("cards", about(model), ...cards));
  }

  const add = button("Train…", () => train(), { icon: "plus" });
  fill(root, div("panel chooser", section("Models", [add], list)), work);
  return load(state.numbers("id")[0]);
}

/** @param {Model} model @param {boolean} isShown @param {() => void} onclick */
function entry({ id, name, kind, summary }, isShown, onclick) {
  return h(
    "button",
    { class: "quiet", onclick, "aria-pressed": isShown, "data-key": id },
    span("clip", name),
    span("muted clip", summary.symbol ?? kind),
  );
}

/** @param {Model} model @param {Child[]} changes @param {() => unknown} reload */
function toolbar(model, changes, reload) {
  async function generate() {
    const made = await askToGenerate([model], model.corpus);
    if (!made) return;
    const { target, preset, corpus } = made;
    location.assign(link("compose", { target: target.id, preset, corpus }));
  }
  async function remove() {
    await send("DELETE", `models/${model.id}`);
    return reload();
  }
  const warning = h("p", { class: "muted" }, "What it learned from, and what it made, stay.");
  const confirm = () =>
    ask(`Delete “${model.name}”?`, [warning], "Delete", remove, { danger: true });
  return div(
    "toolbar",
    h("h1", { class: "clip" }, model.name),
    model.kind === "ngram" && button("Generate…", generate, { kind: "primary" }),
    div("spacer"),
    ...changes,
    h("a", { class: "button", href: url(`models/${model.id}/data`), download: "" }, "Download"),
    button("Delete…", confirm),
  );
}

/** @param {Model} model */
function about({ kind, corpus, options, summary, sources }) {
  const learned = [...sources.corpora, ...sources.files].join(", ");
  const all = { kind, corpus, learned_from: learned, ...options, ...summary };
  const given = Object.entries(all).filter(([, value]) => value && typeof value !== "object");
  return section(
    "About",
    [],
    facts(given.map(([name, value]) => [name.replaceAll("_", " "), shown(value)])),
  );
}
