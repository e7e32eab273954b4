/**
 * Decoded audio, in chunks, so that an hour's recording costs only what is played.
 * The chunks used longest ago make way when the cache is full.
 */

import { ProblemError, request, url } from "../api/client.js";
import { SAMPLE_RATE } from "./output.js";

/** @typedef {number | string} Source A sound's id, or a path such as `syntheses/7`. */

/** Chunk n starts at n × CHUNK seconds, and runs on for OVERLAP into the next. */
export const CHUNK = 6;
export const OVERLAP = 0.25;

const CACHE_BYTES = 256 * 2 ** 20;

/** @param {AudioBuffer} buffer */
const bytesOf = (buffer) => 4 * buffer.length * buffer.numberOfChannels;

export class SourceCache {
  /** @type {Map<string, AudioBuffer>} In order of use. */
  #buffers = new Map();
  /** @type {Map<string, Promise<AudioBuffer>>} */
  #loading = new Map();
  // Unlike a context that plays, this one may be made before the first click.
  #decoder = new OfflineAudioContext(1, 1, SAMPLE_RATE);
  bytes = 0;

  /** @param {number} mostBytes */
  constructor(mostBytes) {
    this.mostBytes = mostBytes;
  }

  /** How many chunks are on their way. */
  get pending() {
    return this.#loading.size;
  }

  /** The chunk, if it is here. @param {Source} source @param {number} chunk */
  peek(source, chunk) {
    const key = `${source}/${chunk}`;
    const buffer = this.#buffers.get(key);
    if (buffer && this.#buffers.delete(key)) this.#buffers.set(key, buffer);
    return buffer;
  }

  /** @param {Source} source @param {number} chunk */
  async load(source, chunk) {
    const key = `${source}/${chunk}`;
    const known = this.peek(source, chunk) ?? this.#loading.get(key);
    if (known) return known;
    const loading = this.#fetch(source, chunk)
      .then((buffer) => this.#keep(key, buffer))
      .finally(() => this.#loading.delete(key));
    this.#loading.set(key, loading);
    return loading;
  }

  /**
   * Loads chunks one by one, until they would fill most of the cache.
   * @param {Iterable<[number, number]>} chunks Sound ids and chunk numbers.
   * @param {AbortSignal} signal
   */
  async warm(chunks, signal) {
    let room = 0.8 * this.mostBytes;
    for (const [source, chunk] of chunks) {
      if (signal.aborted || room <= 0) return;
      // A chunk that fails is reported if it is played; until then nobody has asked for it.
      const buffer = await this.load(source, chunk).catch(() => null);
      room -= buffer ? bytesOf(buffer) : this.mostBytes / 10;
    }
  }

  /** For a sound whose audio has changed. @param {Source} source */
  forget(source) {
    for (const [key, buffer] of this.#buffers) {
      if (key.startsWith(`${source}/`) && this.#buffers.delete(key)) this.bytes -= bytesOf(buffer);
    }
  }

  /** @param {Source} source @param {number} chunk */
  async #fetch(source, chunk) {
    const stretch = { start: chunk * CHUNK, end: (chunk + 1) * CHUNK + OVERLAP };
    const path = typeof source === "number" ? `sounds/${source}` : source;
    const answer = await request(url(`${path}/excerpt`, stretch));
    return this.#decoder.decodeAudioData(await answer.arrayBuffer()).catch(() => {
      const detail = `This browser cannot decode ${path}.`;
      throw new ProblemError({ title: "The sound cannot be played", detail });
    });
  }

  /** @param {string} key @param {AudioBuffer} buffer */
  #keep(key, buffer) {
    this.bytes += bytesOf(buffer);
    for (const [oldKey, old] of this.#buffers) {
      if (this.bytes <= this.mostBytes) break;
      this.#buffers.delete(oldKey);
      this.bytes -= bytesOf(old);
    }
    this.#buffers.set(key, buffer);
    return buffer;
  }
}

export const sources = new SourceCache(CACHE_BYTES);
