/** Compose: rebuild a target from a corpus, compare, steer, and take the result away. */

import { Vocabulary } from "../../api/features.js";
import { loadGroups, usualCorpus } from "../../api/groups.js";
import { session } from "../../api/session.js";
import { lastState, link } from "../../shell/router.js";
import { button, emptyState } from "../../ui/controls.js";
import { div, fill, h } from "../../ui/dom.js";
import { onKeys } from "../../ui/keys.js";
import { signInButton } from "../../ui/sign_in.js";
import { latestOnly } from "../../ui/timing.js";
import { Value } from "../../ui/value.js";
import { liveStage } from "./live.js";
import { Composition, FREE, LIVE, UNCHOSEN } from "./model.js";
import { recipePanel } from "./panel.js";
import { rendering } from "./rendering.js";
import { buildStage } from "./stage.js";
import { targetSources } from "./targets.js";
import { toolbar } from "./toolbar.js";
import { Transport } from "./transport.js";
import { versions } from "./versions.js";

/** @import { UrlState, View } from "../../shell/router.js" */
/** @import { TargetSources } from "./targets.js" */

/** @param {View} view */
export async function mount(view) {
  const { root, state, signal } = view;
  if (session.now.role === "nobody")
    return fill(root, emptyState("Composing needs an account", div("row", signInButton())));
  fill(root, div("empty muted", "Loading…"));
  const [groups, vocabulary] = await Promise.all([loadGroups(signal), Vocabulary.load(signal)]);
  const corpus = lastState("map").get("corpus") || usualCorpus(groups);
  if (!corpus && !state.get("synthesis")) {
    const library = h("a", { class: "button primary", href: link("library") }, "Go to the library");
    const hint = h(
      "p",
      {},
      "Add some sounds first. Any recording or score can then be made of them.",
    );
    return fill(root, emptyState("Nothing to compose with yet", hint, library));
  }
  const model = new Composition(view);
  await model.load(corpus ?? "");

  const transport = new Transport(signal);
  const picture = new Value("waveform");
  keepInUrl(state, transport, picture);
  const sources = targetSources(model, root);
  const render = rendering(model, transport);
  const [stage, details] = [div("work"), div("either")];
  const nextScene = latestOnly(signal);
  let shownTarget = model.scene.now.target;

  model.scene.watch(({ target, version }) => {
    const shown = nextScene();
    if (target !== shownTarget) {
      transport.stop();
      transport.cursor.set(0);
    }
    shownTarget = target;
    const { work, sections } =
      target === LIVE
        ? liveStage(model, shown)
        : version || target.duration
          ? buildStage(model, transport, picture, shown)
          : { work: invitation(model, sources), sections: [] };
    fill(stage, work);
    fill(details, sections);
  });
  const strip = div("panel strip", details, versions(model));
  const top = toolbar(model, sources, groups, render);
  fill(root, div("work", top, stage, render.notes, strip), recipePanel(model, vocabulary));
  onKeys({ r: () => render.button.hidden || render.button.click() }, signal);
}

/** @param {UrlState} state @param {Transport} transport @param {Value<string>} picture */
function keepInUrl(state, { side, loops, cursor }, picture) {
  if (state.get("show") === "spectrogram") picture.set("spectrogram");
  if (state.get("hear") === "target") side.set("target");
  loops.set(state.get("loop") !== null);
  cursor.set(Math.max(state.numbers("at")[0] ?? 0, 0));
  picture.watch((now) => state.set({ show: now === "waveform" ? null : now }));
  side.watch((now) => state.set({ hear: now === "result" ? null : now }));
  loops.watch((now) => state.set({ loop: now ? 1 : null }));
  cursor.watch((now) => state.set({ at: +now.toFixed(3) || null }));
}

/** @param {Composition} model @param {TargetSources} sources */
function invitation(model, sources) {
  if (model.scene.now.target === FREE) {
    const how =
      "Without a target, the result wanders through the corpus. Set its length, and render.";
    return emptyState("A texture", h("p", {}, how));
  }
  if (model.scene.now.target !== UNCHOSEN) return emptyState("Its target has been deleted");
  return emptyState(
    "What shall the corpus play?",
    h("p", {}, "Drop a recording, a MIDI or MusicXML score, or a table."),
    div(
      "row",
      button("Open a file", sources.openFile, { kind: "primary" }),
      button("Use a sound of the library", sources.fromLibrary),
      button("Say a text", sources.typeText),
      button("Make a texture", () => model.chooseTarget(FREE)),
    ),
  );
}
