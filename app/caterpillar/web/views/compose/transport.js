/** Plays the target or the result, and changes between them without losing the place. */

import { audioEvents, output, silence } from "../../audio/output.js";
import { sources } from "../../audio/sources.js";
import { LEAD, SHORT_FADE, Voice, firstChunk } from "../../audio/voice.js";
import { latestOnly } from "../../ui/timing.js";
import { Value } from "../../ui/value.js";

/** @import { Stretch } from "../../ui/timeline/axis.js" */
/** @typedef {Required<import("../../ui/timeline/signal_lanes.js").Audio>} Track */
/** @typedef {Record<string, Track | undefined>} Tracks By side: `target` and `result`. */

/** Seconds before a loop's end at which its next round is scheduled. */
const LOOP_AHEAD = 0.25;
const SHORTEST = 0.005;
const ALL = { start: 0, end: Infinity };

/** Its times are those of the result. */
export class Transport {
  side = new Value("result");
  loops = new Value(false);
  isPlaying = new Value(false);
  /** Where playing begins. */
  cursor = new Value(0);
  /** @type {Stretch | null} What a loop repeats, if not everything. */
  region = null;
  /** @type {Tracks} */
  tracks = {};
  /** @type {{voice: Voice, slowing: number}[]} Those that sound or will, in order. */
  #rounds = [];
  #stretch = ALL;
  #isOnce = false;
  #nextRun;

  /** @param {AbortSignal} signal */
  constructor(signal) {
    this.#nextRun = latestOnly(signal);
    audioEvents.addEventListener("silence", () => this.stop(), { signal });
    signal.addEventListener("abort", () => this.stop());
    this.side.watch(() => this.#carryOn());
  }

  /** What is playing goes on in the new tracks. @param {Tracks} tracks */
  load(tracks) {
    const isFirstResult = this.tracks.target && !this.tracks.result && tracks.result;
    this.tracks = tracks;
    if (isFirstResult) this.side.set("result");
    if (!tracks[this.side.now]) this.side.set(tracks.target ? "target" : "result");
    this.#carryOn();
  }

  /** From the cursor, or around the loop. */
  play() {
    const stretch = (this.loops.now && this.region) || ALL;
    const [cursor, track] = [this.cursor.now, this.tracks[this.side.now]];
    const end = Math.min(stretch.end, track ? track.duration * track.slowing : 0);
    const isWithin = stretch.start <= cursor && cursor < end - SHORTEST;
    return this.#start(stretch, isWithin ? cursor : stretch.start, false);
  }

  /** Just this stretch, once. @param {Stretch} stretch */
  audition(stretch) {
    return this.#start(stretch, stretch.start, true);
  }

  /** Whether it plays on, and not just one stretch. */
  get isRunning() {
    return this.isPlaying.now && !this.#isOnce;
  }

  stop() {
    this.#nextRun();
    for (const { voice } of this.#rounds.splice(0)) voice.stop();
    this.isPlaying.set(false);
  }

  /** The time that is heard now; null in silence. */
  get position() {
    const round = this.#rounds.findLast(({ voice }) => voice.position !== null);
    return round ? (round.voice.position ?? 0) * round.slowing : null;
  }

  /** @param {Stretch} stretch @param {number} from @param {boolean} isOnce */
  #start(stretch, from, isOnce) {
    silence();
    [this.#stretch, this.#isOnce] = [stretch, isOnce];
    this.isPlaying.set(true);
    return this.#takeOver(from);
  }

  #carryOn() {
    if (this.isPlaying.now) this.#takeOver(this.position ?? this.#stretch.start);
  }

  /** What sounds goes on until the new track's audio is here. @param {number} from */
  async #takeOver(from) {
    const [run, track] = [this.#nextRun(), this.tracks[this.side.now]];
    if (!track) return this.stop();
    try {
      await prepare(track, from);
    } catch (error) {
      if (!run.aborted) this.stop();
      throw error;
    }
    if (run.aborted) return;
    const [when, position] = [output().context.currentTime + LEAD, this.position];
    for (const { voice } of this.#rounds.splice(0)) voice.stop(when, SHORT_FADE);
    const start = position === null ? from : position + (LEAD + SHORT_FADE) * track.slowing;
    this.#schedule(track, start, when, run);
    // If the other side cannot be had, that is reported when it is asked for.
    for (const other of Object.values(this.tracks)) if (other) prepare(other, from).catch(() => {});
  }

  /** @param {Track} track @param {number} from @param {number} when @param {AbortSignal} run */
  #schedule(track, from, when, run) {
    const { path, duration, slowing } = track;
    const [first, end] = [this.#stretch.start, this.#stretch.end].map((time) =>
      Math.min(time / slowing, duration),
    );
    const repeats = () => this.loops.now && !this.#isOnce && end - first > SHORTEST;
    const isOver = end - from / slowing <= SHORTEST;
    if (isOver && !repeats()) return this.stop();
    const start = isOver ? first : from / slowing;
    const voice = new Voice(output(), { sound_id: 0, start, end }, { when, path });
    const round = { voice, slowing };
    const isLast = () => !run.aborted && this.#rounds.at(-1) === round;
    const again = () => {
      const next = Math.max(when + end - start, output().context.currentTime);
      if (isLast() && repeats()) this.#schedule(track, this.#stretch.start, next, run);
    };
    this.#rounds.push(round);
    setTimeout(again, 1000 * (voice.ends - LOOP_AHEAD - output().context.currentTime));
    voice.done.then(again).finally(() => {
      if (isLast()) this.stop();
      this.#rounds = this.#rounds.filter((other) => other !== round);
    });
  }
}

/** @param {Track} track @param {number} time */
function prepare({ path, duration, slowing }, time) {
  return sources.load(path, firstChunk(Math.min(time / slowing, duration)));
}
