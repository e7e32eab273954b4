/** Writes WAV files of 32-bit floats. */

/**
 * @param {Float32Array<ArrayBuffer>[]} blocks Interleaved.
 * @param {number} rate @param {number} channels
 */
export function wavFile(blocks, rate, channels) {
  const bytes = blocks.reduce((sum, block) => sum + block.byteLength, 0);
  const [formatBytes, floatFormat, frameBytes] = [16, 3, 4 * channels];
  const parts = [
    ["RIFF", Uint32Array.of(36 + bytes), "WAVE"],
    ["fmt ", Uint32Array.of(formatBytes), Uint16Array.of(floatFormat, channels)],
    [Uint32Array.of(rate, rate * frameBytes), Uint16Array.of(frameBytes, 32)],
    ["data", Uint32Array.of(bytes), ...blocks],
  ];
  return new Blob(parts.flat(), { type: "audio/wav" });
}
