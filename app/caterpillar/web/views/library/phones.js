/** Predicts the phones of a corpus's speech, and lists suspect labels. */

import { getAll, send } from "../../api/client.js";
import { follow } from "../../api/jobs.js";
import { mayContribute } from "../../api/session.js";
import { link } from "../../shell/router.js";
import { button, checkbox, field, select } from "../../ui/controls.js";
import { openDialog } from "../../ui/dialogs.js";
import { div, fill, h, span } from "../../ui/dom.js";
import { count, whole } from "../../ui/format.js";
import { showProgress } from "../../ui/progress.js";
import { Value } from "../../ui/value.js";

/** @import { Group } from "../../api/types.js" */
/** @import { Library } from "./model.js" */

const MOST_LISTED = 100;

/** How the aligning that follows an upload is going, or how it went. */
export const aligning = new Value({ isBusy: false, lines: /** @type {string[]} */ ([]) });

/** For sounds that were just added with transcripts. @param {string} corpus */
export async function alignWaiting(corpus) {
  try {
    aligning.set({ isBusy: true, lines: ["Finding the phones"] });
    const { job } = await send("POST", "phones/labellings", { corpus, only_waiting: true });
    const result = await follow(job, ({ message }) =>
      aligning.set({ isBusy: true, lines: [`Finding the phones. ${message}`] }),
    );
    aligning.set({ isBusy: false, lines: labellingLines(result) });
  } catch (error) {
    const lines = [`The transcripts were not aligned. ${/** @type {Error} */ (error).message}`];
    aligning.set({ isBusy: false, lines });
  }
}

/** @param {Record<string, any>} result @returns {string[]} */
function labellingLines({ aligned, drafted, warnings, failures }) {
  /** @param {{sound: string, reason: string}} failure */
  const explain = ({ sound, reason }) => `${sound} got no phones. ${reason}`;
  return [
    `Predicted phones: ${count(aligned, "sound")} aligned, ${whole(drafted)} drafted by ear.`,
    ...warnings,
    ...failures.slice(0, MOST_LISTED).map(explain),
  ];
}

/** For the corpus that is listed. @param {Library} library */
export function phonesButton(library) {
  const listed = () =>
    library.groups.now.corpus.find(({ name }) => name === library.state.get("corpus"));
  const node = button("Phones…", () => open(library, /** @type {Group} */ (listed())), {
    title: "For speech: predict phone labels, or find suspect ones",
  });
  library.groups.watch(() => (node.hidden = !listed()), library.signal);
  let wasBusy = aligning.now.isBusy;
  aligning.watch(({ isBusy }) => {
    if (wasBusy && !isBusy) library.reload();
    wasBusy = isBusy;
  }, library.signal);
  return node;
}

/** @param {Library} library @param {Group} corpus */
async function open(library, corpus) {
  const models = await getAll("models", { kind: "phones" }, library.signal);
  const choices = models.map(({ name }) => ({ value: name, label: name }));
  const own = { value: "", label: "The corpus's own" };
  const model = select("Phone model", [own, ...choices], "", () => {});
  const draft = checkbox("Draft phones for sounds without a transcript");
  const again = checkbox("Replace predicted phones that nobody has edited");
  const [running, outcome] = [div(""), h("div", { class: "stack findings", role: "status" })];

  /** @param {string} path @param {object} options */
  async function run(path, options) {
    fill(outcome);
    predict.disabled = check.disabled = true;
    try {
      const body = { corpus: corpus.name, model: model.value || null, ...options };
      return await showProgress(running, (await send("POST", `phones/${path}`, body)).job);
    } catch (error) {
      fill(outcome, h("p", { class: "failure" }, /** @type {Error} */ (error).message));
      return null;
    } finally {
      predict.disabled = check.disabled = false;
    }
  }

  const predict = button("Predict phones", async () => {
    const options = { draft: draft.input.checked, again: again.input.checked };
    const result = await run("labellings", options);
    if (result) fill(outcome, paragraphs(labellingLines(result)));
    await library.reload();
  });
  const check = button("List suspect labels", async () => {
    const result = await run("checks", { limit: MOST_LISTED });
    if (!result) return;
    const total = `Suspect: ${whole(result.suspect_count)} of ${count(result.checked, "label")}.`;
    const rows = result.suspects.map((/** @type {any} */ item) => suspectRow(item, dialog));
    fill(outcome, paragraphs([total, ...result.warnings]), div("", rows));
  });
  const mayLabel = mayContribute() && corpus.is_yours;
  const close = button("Close", () => dialog.close());
  const dialog = openDialog(
    `Phones of “${corpus.name}”`,
    div(
      "stack",
      field("Phone model", model),
      mayLabel && [draft.node, again.node],
      div("row", mayLabel && predict, check, div("spacer"), close),
      running,
      outcome,
    ),
  );
}

/** @param {string[]} lines */
const paragraphs = (lines) => lines.map((line) => h("p", {}, line));

/** @param {Record<string, any>} suspect @param {HTMLDialogElement} dialog */
function suspectRow({ unit_id, sound_id, sound, start, phone, reason, heard, shift }, dialog) {
  const when = `${Math.round(1000 * Math.abs(shift))} ms ${shift > 0 ? "later" : "earlier"}`;
  const what = reason === "time" ? `starts ${when}` : heard ? `sounds like /${heard}/` : "is unclear";
  const href = link("sound", { id: sound_id, type: "phone", unit: unit_id });
  const show = h("a", { href }, `${sound}, ${start.toFixed(2)} s`);
  show.onclick = () => dialog.close();
  return div("", show, " ", span("muted", `/${phone}/ ${what}`));
}
