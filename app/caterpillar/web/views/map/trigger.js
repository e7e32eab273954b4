/** Decides when the units under the pointer play. */

import { sources } from "../../audio/sources.js";
import { LEAD, Voice, firstChunk } from "../../audio/voice.js";

/** @import { Span } from "../../api/types.js" */
/** @import { Output } from "../../audio/output.js" */

export const MODES = [
  { value: "enter", label: "Enter", title: "Play each unit as the pointer reaches it" },
  { value: "repeat", label: "Repeat", title: "Play one unit after another, without a gap" },
  { value: "beat", label: "Beat", title: "Play a unit on every beat" },
  { value: "continue", label: "Continue", title: "Play on through the unit's sound" },
  { value: "click", label: "Click", title: "Play only when a unit is clicked" },
];

/** Seconds between calls of `tick`, and how far ahead it schedules to ride out a busy page. */
export const TICK = 0.015;
const LOOKAHEAD = 0.09;
// A move to another unit waits for the end of this one only if that is near.
const LONGEST_WAIT = 0.25;
const SHORTEST_STEP = 0.002;
const MOST_VOICES = 12;
const MOST_LOADS = 3;

export class Trigger {
  mode = "enter";
  /** Semitones. */
  transpose = 0;
  /** Seconds: of each fade, the least that a unit is played for, and from beat to beat. */
  fade = 0.005;
  length = 0;
  period = 0.125;

  #output;
  /** @type {(() => Span) | null} */
  #choose = null;
  #isFresh = false;
  /** @type {Span | null} The last one that was played since the pointer came. */
  #played = null;
  /** @type {Voice[]} */
  #voices = [];
  #nextBeat = 0;

  /** @param {() => Output} output */
  constructor(output) {
    this.#output = output;
  }

  /** The pointer has come to another unit, or with null has left. @param {(() => Span) | null} choose */
  aim(choose) {
    this.#choose = choose;
    this.#isFresh = true;
    if (choose) return this.tick();
    if (this.#played && (this.mode === "continue" || this.mode === "repeat")) {
      for (const voice of this.#voices) voice.stop(undefined, Math.max(this.fade, 0.02));
    }
    this.#played = null;
  }

  tick() {
    if (!this.#choose || this.mode === "click") return;
    const now = this.#output().context.currentTime;
    this.#voices = this.#voices.filter((voice) => voice.ends > now);
    if (this.mode === "repeat") this.#chain(now);
    else if (this.mode === "beat") this.#beat(now);
    else if (this.#isFresh) this.#enter(now);
  }

  /** @param {number} now */
  #enter(now) {
    const span = this.#next();
    if (!span) return;
    if (this.mode !== "continue") return void this.#play(span, now + LEAD);
    for (const voice of this.#voices) voice.stop(now + LEAD, this.fade);
    this.#play(span, now + LEAD, Infinity);
  }

  /** @param {number} now */
  #chain(now) {
    for (;;) {
      const last = this.#played && this.#voices.at(-1);
      const due = last ? Math.max(last.ends - last.fade, last.begins + SHORTEST_STEP) : now;
      const cutsIn = this.#isFresh && due > now + LONGEST_WAIT;
      if (due > now + LOOKAHEAD && !cutsIn) return;
      // While a unit's audio is on its way, the one before it goes on.
      const span = this.#next() ?? (cutsIn ? null : this.#played);
      if (!span) return;
      if (cutsIn) for (const voice of this.#voices) voice.stop(now + LEAD, this.fade);
      this.#play(span, cutsIn || due <= now ? now + LEAD : due);
    }
  }

  /** @param {number} now */
  #beat(now) {
    if (this.#nextBeat <= now) this.#nextBeat = now + LEAD;
    while (this.#nextBeat < now + LOOKAHEAD) {
      const span = this.#next() ?? this.#played;
      if (!span) return;
      this.#play(span, this.#nextBeat);
      this.#nextBeat += this.period;
    }
  }

  /** A unit under the pointer if its audio is here; otherwise the audio is sent for. */
  #next() {
    const span = this.#choose?.();
    if (!span) return null;
    const chunk = firstChunk(span.start);
    if (sources.peek(span.sound_id, chunk)) {
      this.#isFresh = false;
      return span;
    }
    if (sources.pending < MOST_LOADS) {
      sources.load(span.sound_id, chunk).catch((error) => {
        this.aim(null);
        throw error;
      });
    }
    return null;
  }

  /** @param {Span} span @param {number} when */
  #play(span, when, end = Math.max(span.end, span.start + Math.max(this.length, 0.01))) {
    const how = { when, rate: 2 ** (this.transpose / 12), fade: this.fade };
    this.#played = span;
    this.#voices.push(new Voice(this.#output(), { ...span, end }, how));
    const excess = this.#voices.filter((voice) => voice.begins <= when - LOOKAHEAD);
    for (const voice of excess.slice(0, -MOST_VOICES)) voice.stop(when);
  }
}
