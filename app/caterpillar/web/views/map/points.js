/** The units of a corpus as columns. A feature's column is fetched when it is first needed. */

import { getArrays } from "../../api/arrays.js";
import { ProblemError } from "../../api/client.js";
import { firstChunk } from "../../audio/voice.js";
import { firstAtLeast } from "../../ui/scales.js";

/** @import { Arrays, Numbers } from "../../api/arrays.js" */
/** @import { Span } from "../../api/types.js" */

/** The two axes of the projection. No descriptor has a hyphen in its name. */
export const TIMBRE = ["timbre-1", "timbre-2"];

/** @param {string[]} features */
const queryFor = (features) => ({
  fields: [...new Set(features)].filter((name) => !TIMBRE.includes(name)).join(),
  timbre: features.some((name) => TIMBRE.includes(name)),
});

export class Points {
  /** @type {Map<string, Numbers>} */
  #columns = new Map();
  /** @type {Record<string, string[]>} For a text feature, what its numbers stand for. */
  texts = {};

  /** @param {string} corpus @param {Arrays} answer */
  constructor(corpus, answer) {
    this.corpus = corpus;
    this.ids = answer.arrays.id;
    this.soundIds = answer.arrays.sound_id;
    this.starts = answer.arrays.start;
    this.ends = answer.arrays.end;
    this.count = this.ids.length;
    /** @type {Record<number, string>} */
    this.soundNames = answer.header.sounds;
    this.#adopt(answer, null);
  }

  /** @param {string} corpus @param {string[]} features @param {AbortSignal} signal */
  static async load(corpus, features, signal) {
    const query = { corpus, spans: true, ...queryFor(features) };
    return new Points(corpus, await getArrays("points", query, signal));
  }

  /** Afterwards `column` has these. @param {string[]} features @param {AbortSignal} signal */
  async need(features, signal) {
    const lacking = features.filter((name) => !this.has(name));
    if (!lacking.length) return;
    const answer = await getArrays("points", { corpus: this.corpus, ...queryFor(lacking) }, signal);
    const { id } = answer.arrays;
    const isSame = id.length === this.count && id.every((item, at) => item === this.ids[at]);
    this.#adopt(answer, isSame ? null : id);
  }

  /** @param {string} feature */
  has(feature) {
    return this.#columns.has(feature);
  }

  /** NaN is no value. A vector's elements lie side by side. @param {string} feature */
  column(feature) {
    const column = this.#columns.get(feature);
    if (column) return column;
    throw new ProblemError({
      title: "Not loaded",
      detail: `The values of ${feature} are missing.`,
    });
  }

  /** −1 if the unit is not among them. @param {number | undefined} id */
  indexOf(id) {
    const index = firstAtLeast(this.ids, id ?? 0);
    return this.ids[index] === id ? index : -1;
  }

  /** @param {number} index @returns {Span & {index: number}} */
  span(index) {
    const [start, end] = [this.starts[index], this.ends[index]];
    return { index, sound_id: this.soundIds[index], start, end };
  }

  /** The unit that a voice has reached, if it began at `index`. @param {number} index @param {number} time */
  reached(index, time) {
    const { soundIds, starts } = this;
    while (
      soundIds[index + 1] === soundIds[index] &&
      starts[index + 1] > starts[index] &&
      starts[index + 1] < time
    ) {
      index++;
    }
    return index;
  }

  /** The chunks of audio in which the units begin. @returns {Generator<[number, number]>} */
  *chunks() {
    const seen = new Set();
    for (let index = 0; index < this.count; index++) {
      const [soundId, chunk] = [this.soundIds[index], firstChunk(this.starts[index])];
      if (seen.size < seen.add(`${soundId}/${chunk}`).size) yield [soundId, chunk];
    }
  }

  /**
   * @param {Arrays} answer
   * @param {Numbers | null} ids The answer's units, if the corpus has changed since ours were read.
   */
  #adopt({ header, arrays }, ids) {
    Object.assign(this.texts, header.texts);
    for (const [name, values] of Object.entries(arrays)) {
      if (name !== "timbre" && !name.startsWith("values/")) continue;
      const width = header.arrays[name].shape[1] ?? 1;
      const column = ids ? this.#align(values, width, ids) : values;
      if (name !== "timbre") this.#columns.set(name.slice("values/".length), column);
      else TIMBRE.forEach((axis, at) => this.#columns.set(axis, this.#element(column, at)));
    }
  }

  /** @param {Numbers} pairs @param {number} at */
  #element(pairs, at) {
    return new Float32Array(this.count).map((_, index) => pairs[2 * index + at]);
  }

  /** @param {Numbers} values @param {number} width @param {Numbers} ids */
  #align(values, width, ids) {
    const aligned = new Float32Array(this.count * width).fill(NaN);
    ids.forEach((id, from) => {
      const to = this.indexOf(id);
      if (to >= 0) aligned.set(values.subarray(from * width, (from + 1) * width), to * width);
    });
    return aligned;
  }
}
