/** Reads the API's binary answers: a JSON header, then typed arrays. */

import { request, url } from "./client.js";

const TYPES = { float64: Float64Array, float32: Float32Array, uint8: Uint8Array };

/** @typedef {Float64Array | Float32Array | Uint8Array} Numbers */
/** @typedef {{header: any, arrays: Record<string, Numbers>}} Arrays */

/**
 * Each array is flat; `header.arrays[name].shape` has its shape.
 * @param {string} path @param {import("./client.js").Query} query @param {AbortSignal} [signal]
 * @returns {Promise<Arrays>}
 */
export async function getArrays(path, query, signal) {
  const buffer = await (await request(url(path, query), { signal })).arrayBuffer();
  const length = new DataView(buffer).getUint32(0, true);
  const header = JSON.parse(new TextDecoder().decode(new Uint8Array(buffer, 4, length)));
  /** @type {Record<string, {type: keyof TYPES, shape: number[], offset: number}>} */
  const layout = header.arrays;
  const entries = Object.entries(layout).map(([name, { type, shape, offset }]) => {
    const count = shape.reduce((a, b) => a * b);
    return [name, new TYPES[type](buffer, 4 + length + offset, count)];
  });
  return { header, arrays: Object.fromEntries(entries) };
}
