/** Runs on the audio thread, and posts its one input channel in blocks. */

const BLOCK_FRAMES = 1024;
// TypeScript has no types for a worklet's scope.
const { AudioWorkletProcessor, registerProcessor } = /** @type {any} */ (globalThis);

class Capture extends AudioWorkletProcessor {
  block = new Float32Array(BLOCK_FRAMES);
  filled = 0;

  /** @param {Float32Array[][]} inputs */
  process([[samples = new Float32Array()]]) {
    for (const sample of samples) {
      this.block[this.filled++] = sample;
      if (this.filled < BLOCK_FRAMES) continue;
      this.port.postMessage(this.block);
      this.filled = 0;
    }
    return true;
  }
}

registerProcessor("capture", Capture);
