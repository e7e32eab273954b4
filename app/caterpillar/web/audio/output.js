/** The way to the loudspeakers: a volume, a limiter and a meter. */

import { Value } from "../ui/value.js";

export const SAMPLE_RATE = 44100;

/** @typedef {{context: BaseAudioContext, input: AudioNode}} Output */

/** In dB. */
export const volume = new Value(-6);

/** Browsers keep a page silent until it has been clicked or typed on. */
export const allowed = new Value(navigator.userActivation?.hasBeenActive ?? false);

/** @type {Value<AnalyserNode | null>} Null until something plays. */
export const meter = new Value(/** @type {AnalyserNode | null} */ (null));

/** Fires `play` when a voice is scheduled, and `silence` when all sound is to stop. */
export const audioEvents = new EventTarget();

/** @type {{context: AudioContext, input: AudioNode} | undefined} */
let opened;

for (const type of ["pointerdown", "pointerup", "keydown"]) {
  const allow = () => {
    allowed.set(navigator.userActivation?.hasBeenActive ?? true);
    // Safari starts a context only within the gesture itself.
    if (allowed.now) output();
  };
  addEventListener(type, allow, { capture: true });
}

export function output() {
  opened ??= open();
  if (opened.context.state !== "running") opened.context.resume();
  return opened;
}

export const silence = () => audioEvents.dispatchEvent(new Event("silence"));

function open() {
  const context = new AudioContext({ sampleRate: SAMPLE_RATE, latencyHint: "interactive" });
  const input = new GainNode(context, { channelCount: 2, channelCountMode: "explicit" });
  const limit = { threshold: -2, knee: 0, ratio: 20, attack: 0.002, release: 0.1 };
  const analyser = new AnalyserNode(context, { fftSize: 2048, smoothingTimeConstant: 0 });
  input.connect(new DynamicsCompressorNode(context, limit)).connect(analyser);
  analyser.connect(context.destination);
  input.gain.value = 10 ** (volume.now / 20);
  volume.watch((db) => input.gain.setTargetAtTime(10 ** (db / 20), context.currentTime, 0.01));
  meter.set(analyser);
  return { context, input };
}
