// Runs on the browser's audio thread, and posts the microphone's sound in blocks of interleaved 16-bit samples.

/**
 * TypeScript's library has no types for this scope.
 * @typedef {object} Scope
 * @property {new () => {port: MessagePort}} AudioWorkletProcessor
 * @property {(name: string, processor: unknown) => void} registerProcessor
 */
const scope = /** @type {Scope} */ (/** @type {unknown} */ (globalThis));

/** About a tenth of a second. */
const blockFrames = 4096;

class Recorder extends scope.AudioWorkletProcessor {
  #block = new Int16Array(0);
  #filled = 0;

  /** @param {Float32Array[][]} inputs */
  process([channels]) {
    for (let frame = 0; frame < channels[0]?.length; frame++) {
      if (this.#filled === 0) {
        this.#block = new Int16Array(blockFrames * channels.length);
      }
      for (const channel of channels) {
        this.#block[this.#filled++] = Math.max(-32768, Math.min(32767, Math.round(channel[frame] * 32768)));
      }
      if (this.#filled === this.#block.length) {
        this.port.postMessage(this.#block.buffer, [this.#block.buffer]);
        this.#filled = 0;
      }
    }
    return true;
  }
}

scope.registerProcessor("recorder", Recorder);
