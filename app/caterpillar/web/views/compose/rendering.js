/** Asks for a synthesis or a revision, follows its job, and shows the result. */

import { ProblemError, get, send } from "../../api/client.js";
import { allowed } from "../../audio/output.js";
import { button } from "../../ui/controls.js";
import { div, fill, h, span } from "../../ui/dom.js";
import { count, whole } from "../../ui/format.js";
import { showProgress } from "../../ui/progress.js";
import { latestOnly } from "../../ui/timing.js";
import { pendingChanges, pinsOf } from "./marks.js";
import { DELETED, FREE, LIVE, UNCHOSEN } from "./model.js";
import { changesFrom, recipeOf } from "./recipes.js";
import { Version, spotOf } from "./version.js";

/** @import { Job, Report } from "../../api/types.js" */
/** @import { Composition } from "./model.js" */
/** @import { Transport } from "./transport.js" */

/**
 * Gives the button, the line beside it, and the strip for failures and warnings.
 * @param {Composition} model @param {Transport} transport
 */
export function rendering(model, transport) {
  const { state, signal } = model;
  const nextRun = latestOnly(signal);
  const render = button("Render", () => void start(), { kind: "primary", title: "Render (R)" });
  const summary = h("span", { role: "status" });
  const progress = div("progress");
  const notes = div("notes");
  let [outcome, outcomeAt] = ["", -1];

  function start() {
    return attend(async () => {
      const { target } = model.scene.now;
      const [{ preset, settings }, parent] = [model.draft.now, model.parent];
      const recipe = recipeOf(changesFrom(parent?.settings ?? model.settingsOf(preset), settings));
      const target_id = target === FREE ? null : target.id;
      const { synthesis, job } = await (parent
        ? send("POST", `syntheses/${parent.report.id}/revisions`, { ...pinsOf(model), recipe })
        : send("POST", "syntheses", { target_id, preset, recipe }));
      return [synthesis.id, job];
    });
  }

  /** @param {number} id */
  function resume(id) {
    return attend(async () => {
      /** @type {Report} */
      const { status, job_id, error } = await get(`syntheses/${id}`, {}, signal);
      if (status === "succeeded") return [id, null];
      if (job_id) return [id, await get(`jobs/${job_id}`, {}, signal)];
      throw new ProblemError(error ?? { title: "Failed", detail: `Synthesis ${id} has failed.` });
    });
  }

  /** @param {() => Promise<[number, Job | null]>} begin Gives the synthesis's id and its job. */
  async function attend(begin) {
    const run = nextRun();
    model.isRendering.set(true);
    fill(notes);
    try {
      const [id, job] = await begin();
      run.throwIfAborted();
      state.set({ rendering: id });
      if (job) await showProgress(progress, job);
      const version = new Version(await get(`syntheses/${id}`, {}, run));
      const before = model.scene.now.version;
      model.show(version);
      tell(before ? compare(before, version) : "");
      transport.side.set("result");
      if (allowed.now && !transport.isPlaying.now) transport.play();
    } catch (error) {
      if (!(error instanceof ProblemError)) throw error;
      if (run.aborted) return;
      if (error.problem.title === "Cancelled") tell("Cancelled.");
      else fill(notes, h("p", { class: "failure", role: "alert" }, error.message));
    } finally {
      if (run.aborted) model.madeAside.set(model.madeAside.now + 1);
      else forget();
    }
  }

  /** The job goes on, and its result will be among its target's versions. */
  function forget() {
    nextRun();
    fill(progress);
    state.set({ rendering: null });
    model.isRendering.set(false);
  }

  /** It stands until the next edit. @param {string} text */
  function tell(text) {
    [outcome, outcomeAt] = [text, model.edits.now];
    show();
  }

  function show() {
    const [{ target }, isBusy] = [model.scene.now, model.isRendering.now];
    const pending = pendingChanges(model).join(", ");
    const text = pending ? `Next: ${pending}` : model.edits.now === outcomeAt ? outcome : "";
    render.hidden = target === LIVE;
    render.disabled = isBusy || target === UNCHOSEN || target === DELETED;
    summary.hidden = isBusy;
    summary.className = `clip ${pending ? "pending" : "muted"}`;
    summary.textContent = summary.title = text;
  }

  const [linked] = state.numbers("rendering");
  model.scene.watch(({ version }) => {
    forget();
    const warnings = version?.report.warnings ?? [];
    fill(
      notes,
      warnings.map((text) => h("p", {}, span("pending", "Note: "), text)),
    );
  });
  for (const value of [model.edits, model.isRendering]) value.watch(show);
  if (linked) resume(linked);
  return { button: render, status: div("row outcome", summary, progress), notes };
}

/** @param {Version} before @param {Version} now */
function compare(before, now) {
  const earlier = new Map(before.units.map((unit) => [spotOf(unit), unit.unit]));
  const isCutAlike = now.units.every((unit) => unit.layer || earlier.has(spotOf(unit)));
  if (!isCutAlike) return "";
  const changed = now.units.filter((unit) => earlier.get(spotOf(unit)) !== unit.unit).length;
  if (!changed && now.units.length === before.units.length) return "The same units were chosen.";
  return `${whole(changed)} of ${count(now.units.length, "unit")} changed.`;
}
