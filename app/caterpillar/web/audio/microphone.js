/** The microphone, as blocks of mono samples. */

import { ProblemError } from "../api/client.js";
import { h } from "../ui/dom.js";

const TITLE = "No microphone";
const METER_RANGE_DB = 60;
// What helps a telephone call spoils an instrument.
const UNTREATED = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };

/** @type {Record<string, string>} */
const REASONS = {
  NotAllowedError: "This page may not use the microphone. Allow it beside the browser's address.",
  NotFoundError: "The browser finds no microphone. Connect one, and try again.",
  NotReadableError: "The microphone cannot be opened. Another program may be using it.",
};

/**
 * Listens until `signal` aborts, and gives the sample rate.
 * @param {(block: Float32Array<ArrayBuffer>) => void} onBlock
 * @param {() => void} onLoss It was unplugged, or the permission was taken back.
 * @param {AbortSignal} signal
 */
export async function openMicrophone(onBlock, onLoss, signal) {
  if (!navigator.mediaDevices) {
    const detail = "Browsers offer the microphone only on localhost or over HTTPS.";
    throw new ProblemError({ title: TITLE, detail });
  }
  const stream = await navigator.mediaDevices.getUserMedia({ audio: UNTREATED }).catch((error) => {
    throw new ProblemError({ title: TITLE, detail: REASONS[error.name] ?? error.message });
  });
  // A context of its own, since Firefox does not convert a microphone to the output's rate.
  const context = new AudioContext();
  const close = () => {
    for (const track of stream.getTracks()) track.stop();
    context.close();
  };
  try {
    await context.audioWorklet.addModule(new URL("capture_worklet.js", import.meta.url));
    signal.throwIfAborted();
  } catch (error) {
    close();
    throw error;
  }
  const capture = new AudioWorkletNode(context, "capture", {
    channelCount: 1,
    channelCountMode: "explicit",
  });
  capture.port.onmessage = ({ data }) => signal.aborted || onBlock(data);
  // It passes nothing on, but only what leads to the destination is sure to be run.
  context.createMediaStreamSource(stream).connect(capture).connect(context.destination);
  stream.getAudioTracks()[0].onended = onLoss;
  signal.addEventListener("abort", close);
  return context.sampleRate;
}

/** A bar that shows the level of the blocks that it is given. */
export function inputMeter() {
  const node = h("progress", { class: "input-level", "aria-label": "Input level", value: 0 });
  /** @param {Float32Array} block */
  function show(block) {
    const peak = block.reduce((most, sample) => Math.max(most, Math.abs(sample)), 0);
    node.value = Math.max(1 + (20 * Math.log10(peak)) / METER_RANGE_DB, node.value - 0.03, 0);
  }
  return { node, show };
}
