/** Records a target from the microphone. */

import { ProblemError } from "../../api/client.js";
import { inputMeter, openMicrophone } from "../../audio/microphone.js";
import { silence } from "../../audio/output.js";
import { wavFile } from "../../audio/wav.js";
import { field } from "../../ui/controls.js";
import { ask } from "../../ui/dialogs.js";
import { div, h, span } from "../../ui/dom.js";
import { clock } from "../../ui/format.js";

const LONGEST_SECONDS = 600;

/**
 * If storing fails, the take stays in the dialog for another try.
 * @param {(file: Blob, name: string) => Promise<unknown>} store @param {AbortSignal} signal
 */
export async function record(store, signal) {
  /** @type {Float32Array<ArrayBuffer>[]} */
  const blocks = [];
  const listening = new AbortController();
  const [meter, time, stage] = [inputMeter(), span("readout"), span("pending", "Recording")];
  const started = new Date().toLocaleString("sv").replaceAll(":", ".");
  const name = h("input", { type: "text", required: true, value: `Take ${started}` });
  let frames = 0;

  /** @param {string} why */
  function stop(why) {
    listening.abort();
    stage.textContent = why;
    meter.node.value = 0;
  }

  /** @param {Float32Array<ArrayBuffer>} block */
  function take(block) {
    blocks.push(block);
    frames += block.length;
    meter.show(block);
    time.textContent = clock(frames / rate);
    if (frames / rate >= LONGEST_SECONDS) stop("Stopped at ten minutes");
  }

  silence();
  const until = AbortSignal.any([signal, listening.signal]);
  const rate = await openMicrophone(take, () => stop("The microphone is gone"), until);
  const body = [div("row", stage, meter.node, time), field("Name", name)];
  await ask("Record a target", body, "Stop and use", () => {
    if (!frames) throw new ProblemError({ title: "No sound", detail: "No sound has come yet." });
    stop("Stopped");
    return store(wavFile(blocks, rate, 1), name.value.trim());
  }).finally(() => listening.abort());
}
