// The microphone's controls, and its way to the station: getUserMedia → worklet → uplink.

import { find, setText } from "./dom.js";
import { Uplink } from "./uplink.js";

/** What a browser does to improve speech would take a modem's steady sound for noise. */
const unprocessed = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };

/** @type {Record<string, string | undefined>} */
const explanations = {
  NotAllowedError: "The browser may not use the microphone. Allow it in this site's settings, beside the address, and try again.",
  NotFoundError: "No microphone or sound input was found. Plug one in, and try again.",
  OverconstrainedError: "That sound input is gone. Choose another.",
  NotReadableError: "The sound input could not be opened. Another program may be using it.",
};

export class Microphone {
  #button = find("#listen", HTMLButtonElement);
  #devices = find("#device", HTMLSelectElement);
  /** Ends the listening, or the wait for permission. @type {AbortController | undefined} */
  #session;

  constructor() {
    this.#button.addEventListener("click", () => (this.#session ? this.stop() : this.#start()));
    this.#devices.addEventListener("change", () => this.#session && this.#start());
    navigator.mediaDevices?.addEventListener("devicechange", () => this.#listDevices(this.#devices.value));
  }

  /** @param {boolean} running whether the receiver answers */
  enable(running) {
    this.#button.disabled = !running && !this.#session;
  }

  /** @param {string} [reason] */
  stop(reason = "") {
    this.#session?.abort();
    this.#session = undefined;
    this.#button.textContent = "Listen to the microphone";
    setText("#microphone-problem", reason);
  }

  async #start() {
    this.stop();
    const { signal } = (this.#session = new AbortController());
    const fail = (/** @type {string} */ reason) => signal.aborted || this.stop(reason);
    this.#button.textContent = "Stop listening";
    try {
      const deviceId = this.#devices.value ? { exact: this.#devices.value } : undefined;
      const stream = await navigator.mediaDevices.getUserMedia({ audio: { ...unprocessed, deviceId, channelCount: 2 } });
      const [track] = stream.getAudioTracks();
      whenEnded(signal, () => track.stop());
      track.addEventListener("ended", () => fail("The sound input was unplugged, or its permission was withdrawn."));
      await record(stream, signal, fail);
      await this.#listDevices(track.getSettings().deviceId);
    } catch (error) {
      const { name, message } = /** @type {Error} */ (error);
      fail(explanations[name] ?? `The microphone could not be opened: ${message}`);
    }
  }

  /**
   * A browser names the devices only once the page may use one.
   * @param {string | undefined} chosen
   */
  async #listDevices(chosen) {
    const all = await navigator.mediaDevices.enumerateDevices();
    const named = all.filter((device) => device.kind === "audioinput" && device.label);
    this.#devices.replaceChildren(...named.map(({ label, deviceId }) => new Option(label, deviceId, false, deviceId === chosen)));
    this.#devices.hidden = named.length === 0;
  }
}

/**
 * Sends a stream's sound to the station until the signal comes.
 * @param {MediaStream} stream
 * @param {AbortSignal} signal
 * @param {(reason: string) => void} fail
 */
async function record(stream, signal, fail) {
  const context = new AudioContext({ latencyHint: "playback" }); // whose longer buffers outlast a busy moment
  try {
    await context.audioWorklet.addModule("worklet.js");
  } finally {
    whenEnded(signal, () => context.close());
  }
  signal.throwIfAborted();
  // Both sides go to the station, which copes with a cable that inverts one. A downmix would cancel them.
  const channelCount = Math.min(2, stream.getAudioTracks()[0].getSettings().channelCount ?? 1);
  const recorder = new AudioWorkletNode(context, "recorder", { channelCount, channelCountMode: "explicit" });
  const uplink = new Uplink(context.sampleRate, channelCount, fail);
  recorder.port.onmessage = (event) => uplink.add(event.data);
  // The recorder's output is silence, but a browser need not run a node that leads nowhere.
  context.createMediaStreamSource(stream).connect(recorder).connect(context.destination);
  addEventListener("pagehide", () => uplink.abandon(), { signal });
  whenEnded(signal, () => {
    recorder.port.close();
    uplink.close();
  });
}

/**
 * @param {AbortSignal} signal
 * @param {() => void} action
 */
function whenEnded(signal, action) {
  if (signal.aborted) {
    action();
  } else {
    signal.addEventListener("abort", action);
  }
}
