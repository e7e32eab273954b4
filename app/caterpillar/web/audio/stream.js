/** Plays blocks of audio end to end as they arrive. */

import { SAMPLE_RATE, audioEvents, output } from "./output.js";

export const STREAM_CHANNELS = 2;
/** Seconds. After each gap the reserve grows, until it covers the jitter of this connection. */
const RESERVE = { first: 0.05, growth: 1.4, most: 0.4 };
/** Seconds beyond the reserve. What would wait longer is dropped, or the delay would stay. */
const LONGEST_WAIT = 0.3;

export class Stream {
  #gate = new GainNode(output().context);
  #reserve = RESERVE.first;
  /** The frame of the audio clock at which the next block is due. */
  #next = 0;

  /** @param {AbortSignal} signal */
  constructor(signal) {
    this.#gate.connect(output().input);
    signal.addEventListener("abort", () => {
      this.#gate.gain.setTargetAtTime(0, this.#gate.context.currentTime, 0.005);
      setTimeout(() => this.#gate.disconnect(), 100);
    });
  }

  /** @param {Float32Array} samples Interleaved, at the output's rate. */
  add(samples) {
    const { context } = this.#gate;
    const [now, length] = [context.currentTime, samples.length / STREAM_CHANNELS];
    const wait = this.#next / SAMPLE_RATE - now;
    if (!length || wait > this.#reserve + LONGEST_WAIT) return;
    if (wait <= 0) {
      if (this.#next) this.#reserve = Math.min(this.#reserve * RESERVE.growth, RESERVE.most);
      this.#next = Math.round((now + this.#reserve) * SAMPLE_RATE);
    }
    const buffer = context.createBuffer(STREAM_CHANNELS, length, SAMPLE_RATE);
    for (let channel = 0; channel < STREAM_CHANNELS; channel++) {
      const data = buffer.getChannelData(channel);
      for (let at = 0; at < length; at++) data[at] = samples[at * STREAM_CHANNELS + channel];
    }
    const node = new AudioBufferSourceNode(context, { buffer });
    node.connect(this.#gate);
    node.start(this.#next / SAMPLE_RATE);
    this.#next += length;
    audioEvents.dispatchEvent(new Event("play"));
  }
}
