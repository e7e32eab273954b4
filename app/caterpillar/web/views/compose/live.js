/** Live mode: the corpus follows the microphone, under the recipe in the panel. */

import { ProblemError } from "../../api/client.js";
import { inputMeter } from "../../audio/microphone.js";
import { SAMPLE_RATE, audioEvents, silence } from "../../audio/output.js";
import { STREAM_CHANNELS } from "../../audio/stream.js";
import { wavFile } from "../../audio/wav.js";
import { button } from "../../ui/controls.js";
import { div, fill, h, span } from "../../ui/dom.js";
import { count, duration } from "../../ui/format.js";
import { onKeys } from "../../ui/keys.js";
import { debounced } from "../../ui/timing.js";
import { runLive } from "./live_session.js";
import { trail } from "./live_trail.js";

/** @import { Composition } from "./model.js" */

const KEPT_SAMPLES = 180 * SAMPLE_RATE * STREAM_CHANNELS;
const HINT = "Use headphones, or the corpus will hear itself.";
const BEHIND = "The server is behind: input is skipped.";

/** @param {Composition} model @param {AbortSignal} signal */
export function liveStage(model, signal) {
  /** @type {AbortController | null} */
  let running = null;
  /** @type {Float32Array<ArrayBuffer>[]} The end of what was played. */
  let take = [];
  let kept = 0;
  const toggle = button("Start", () => void (running ? running.abort() : start()), {
    kind: "primary",
    title: "Start or stop (P)",
  });
  const save = button("Save the take", saveTake, {
    icon: "download",
    title: "The last three minutes, as WAV",
  });
  const [meter, status] = [inputMeter(), h("span", { class: "muted clip", role: "status" }, HINT)];
  const [lag, notes] = [span("pending clip"), div("notes")];
  const caughtUp = debounced(() => (lag.textContent = ""), 2000, signal);
  const played = trail(model, signal);

  /** @param {string} text */
  const fail = (text) => fill(notes, h("p", { class: "failure", role: "alert" }, text));

  /** @type {import("./live_session.js").Listener} */
  const listener = {
    heard: meter.show,
    answered: played.add,
    refused: (problem) => fail(new ProblemError(problem).message),
    ready({ unit_count, grain, warnings }) {
      status.textContent = `Choosing from ${count(unit_count, "unit")} every ${duration(grain)}`;
      fill(
        notes,
        warnings.map((text) => h("p", {}, span("pending", "Note: "), text)),
      );
    },
    played(samples) {
      take.push(samples);
      for (kept += samples.length; kept > KEPT_SAMPLES;) kept -= take.shift()?.length ?? kept;
      save.disabled = false;
    },
    skipped() {
      lag.textContent = BEHIND;
      caughtUp();
    },
  };

  async function start() {
    silence();
    const own = (running = new AbortController());
    const until = AbortSignal.any([signal, own.signal]);
    audioEvents.addEventListener("silence", () => own.abort(), { signal: until });
    until.addEventListener("abort", () => {
      running = null;
      [toggle.textContent, status.textContent, meter.node.value] = ["Start", HINT, 0];
    });
    [toggle.textContent, status.textContent] = ["Stop", "Reading the corpus…"];
    [take, kept, save.disabled] = [[], 0, true];
    played.clear();
    fill(notes);
    try {
      await runLive(model, listener, until);
    } catch (error) {
      if (!(error instanceof ProblemError)) throw error;
      fail(error.message);
    } finally {
      own.abort();
    }
  }

  function saveTake() {
    const href = URL.createObjectURL(wavFile(take, SAMPLE_RATE, STREAM_CHANNELS));
    h("a", { href, download: "live.wav" }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  }

  save.disabled = true;
  onKeys({ p: () => toggle.click() }, signal);
  const bar = div("toolbar transport live", toggle, meter.node, status, lag, div("spacer"), save);
  return { work: div("work", bar, played.node, notes), sections: [] };
}
