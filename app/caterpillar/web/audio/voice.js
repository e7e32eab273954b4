/** One stretch of a sound, scheduled on the audio clock with a fade at each end. */

import { audioEvents } from "./output.js";
import { CHUNK, OVERLAP, sources } from "./sources.js";

/** @import { Span } from "../api/types.js" */
/** @import { Output } from "./output.js" */

/** Seconds. A voice begins this much before its span, so that the fade spares the attack. */
export const SHORT_FADE = 0.005;
/** Seconds that the audio thread needs to take up what is scheduled. */
export const LEAD = 0.012;

/** @type {Set<Voice>} Those that sound or are scheduled to. */
export const voices = new Set();

audioEvents.addEventListener("silence", () => voices.forEach((voice) => voice.stop()));

/** The chunk in which a voice for this start time begins. @param {number} start */
export const firstChunk = (start) => Math.floor(Math.max(start - SHORT_FADE, 0) / CHUNK);

export class Voice {
  #context;
  #release;
  #from;
  #rate;
  #stopped = false;
  /** @type {AudioBufferSourceNode[]} */
  #nodes = [];

  /**
   * @param {Output} output
   * @param {Span} span Its end may be Infinity, for the end of the sound.
   * @param {{when?: number, rate?: number, fade?: number, path?: string}} [how] `when` is on the
   *   audio clock. A `path`, such as `syntheses/7`, plays in place of the span's sound.
   */
  constructor({ context, input }, span, { when, rate = 1, fade = SHORT_FADE, path } = {}) {
    /** @param {number} time */
    const onSample = (time) => Math.round(time * context.sampleRate) / context.sampleRate;
    this.span = span;
    this.#context = context;
    this.#rate = rate;
    this.#from = onSample(Math.max(span.start - SHORT_FADE, 0));
    this.#release = new GainNode(context);
    this.#release.connect(input);
    this.begins = onSample(when ?? context.currentTime + LEAD);
    this.ends = this.#clock(span.end);
    this.fade = Math.min(fade, (this.ends - this.begins) / 2);
    voices.add(this);
    audioEvents.dispatchEvent(new Event("play"));
    /** Settles when it has sounded. */
    this.done = this.#play(path ?? span.sound_id).finally(() => {
      voices.delete(this);
      this.#release.disconnect();
    });
  }

  /** The time in the sound that is heard now; null before the voice begins. */
  get position() {
    const elapsed = this.#context.currentTime - this.begins;
    return elapsed < 0 ? null : Math.min(this.#from + elapsed * this.#rate, this.span.end);
  }

  /** Fades out from `when`. */
  stop(when = this.#context.currentTime + LEAD, fade = 2 * SHORT_FADE) {
    if (this.#stopped) return;
    this.#stopped = true;
    this.#release.gain.setValueAtTime(1, when).linearRampToValueAtTime(0, when + fade);
    this.ends = Math.min(this.ends, when + fade);
    for (const node of this.#nodes) node.stop(when + fade);
  }

  /** @param {number} time In the sound. */
  #clock(time) {
    return this.begins + (time - this.#from) / this.#rate;
  }

  /**
   * Chunk by chunk, each loaded while the one before it plays, and crossfaded in their overlap.
   * @param {import("./sources.js").Source} source
   */
  async #play(source) {
    const { start, end } = this.span;
    let [from, fadeIn] = [this.#from, this.fade];
    /** @type {Promise<unknown> | undefined} */
    let playing;
    for (let chunk = firstChunk(start); ; chunk++) {
      const buffer = sources.peek(source, chunk) ?? (await sources.load(source, chunk));
      if (this.#stopped) break;
      const reach = chunk * CHUNK + buffer.duration;
      const isLast = end <= reach || buffer.duration < CHUNK + OVERLAP - 0.001;
      const seam = (chunk + 1) * CHUNK + 0.2;
      const to = isLast ? Math.min(end, reach) : seam + SHORT_FADE * this.#rate;
      if (isLast) {
        this.ends = this.#clock(to);
        this.fade = Math.min(this.fade, Math.max(this.ends - this.begins, 0) / 2);
      }
      const before = playing;
      const fadeOut = isLast ? this.fade : SHORT_FADE;
      playing = this.#schedule(buffer, chunk * CHUNK, [from, to], [fadeIn, fadeOut]);
      if (isLast) break;
      [from, fadeIn] = [seam, SHORT_FADE];
      await before;
    }
    await playing;
  }

  /**
   * @param {AudioBuffer} buffer
   * @param {number} origin The time in the sound at which the buffer starts.
   * @param {number[]} stretch Times in the sound.
   * @param {number[]} fades Seconds on the clock.
   */
  #schedule(buffer, origin, [from, to], fades) {
    const context = this.#context;
    // A chunk that came late joins in where the voice would be by now.
    const late = Math.max(context.currentTime - this.#clock(from), 0);
    const [begins, ends] = [this.#clock(from) + late, this.#clock(to)];
    if (ends <= begins) return undefined;
    const [fadeIn, fadeOut] = fades.map((fade) => Math.min(fade, (ends - begins) / 2));
    const envelope = new GainNode(context, { gain: 0 });
    envelope.gain.setValueAtTime(0, begins).linearRampToValueAtTime(1, begins + fadeIn);
    envelope.gain.setValueAtTime(1, ends - fadeOut + 1e-9).linearRampToValueAtTime(0, ends);
    const node = new AudioBufferSourceNode(context, { buffer, playbackRate: this.#rate });
    node.connect(envelope).connect(this.#release);
    node.start(begins, Math.max(from - origin, 0) + late * this.#rate);
    node.stop(ends);
    this.#nodes = [...this.#nodes.slice(-1), node];
    return new Promise((resolve) => (node.onended = resolve));
  }
}
