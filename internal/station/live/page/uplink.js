// Carries the microphone's sound to the station, as one endless WAV.

/** The most that one request carries, which is within the station's limit. */
const requestBytes = 1 << 19;
/** The most that may wait for a station that is not answering: some minutes. */
const waitingBytes = 64 << 20;
const mostTries = 4;

/**
 * One request is under way at a time, and each says where its bytes belong, so that none is
 * reordered, and a failed one can be sent again. It is driven by the arrival of sound and
 * by no timer, since a browser slows the timers of a tab in the background.
 */
export class Uplink {
  #id = crypto.randomUUID();
  #offset = 0;
  /** @type {ArrayBuffer[]} */
  #waiting;
  #header;
  #onFailure;
  #busy = false;
  #closing = false;
  #failures = 0;

  /**
   * @param {number} rate
   * @param {number} channels
   * @param {(reason: string) => void} onFailure
   */
  constructor(rate, channels, onFailure) {
    this.#header = wavHeader(rate, channels);
    this.#waiting = [this.#header];
    this.#onFailure = onFailure;
  }

  /** @param {ArrayBuffer} block of 16-bit samples, as long as all others */
  add(block) {
    this.#waiting.push(block);
    if (this.#waiting.length * block.byteLength > waitingBytes) {
      this.#fail("The receiver is not taking the sound.");
    } else {
      this.#drain();
    }
  }

  /** Sends what still waits, and ends the input. */
  close() {
    this.#closing = true;
    this.#drain();
  }

  /** Ends the input at once, for a page that is going away. */
  abandon() {
    fetch(`api/microphone?id=${this.#id}`, { method: "DELETE", keepalive: true }).catch(() => {});
  }

  async #drain() {
    if (this.#busy) {
      return;
    }
    this.#busy = true;
    let sent = true;
    while (sent && this.#waiting.length > 0) {
      sent = await this.#send();
    }
    this.#busy = false;
    if (this.#closing) {
      this.abandon();
    }
  }

  /** Reports whether to go on. */
  async #send() {
    const blocks = this.#waiting.slice(0, Math.ceil(requestBytes / (this.#waiting.at(-1)?.byteLength ?? 1)));
    const body = new Uint8Array(await new Blob(blocks).arrayBuffer());
    let response, reason;
    try {
      response = await fetch(`api/microphone?id=${this.#id}&offset=${this.#offset}`, { method: "POST", body });
      reason = await response.text();
    } catch {
      if (++this.#failures === mostTries) {
        this.#fail("The receiver has stopped.");
      }
      return this.#closing; // or else the next block tries again
    }
    this.#failures = 0;
    if (response.ok) {
      this.#offset += body.length;
      this.#waiting.splice(0, blocks.length);
    } else if (response.status === 404 && this.#offset > 0) {
      // The station has given this input up, as it does while a laptop sleeps.
      this.#id = crypto.randomUUID();
      this.#offset = 0;
      this.#waiting.unshift(this.#header);
    } else {
      this.#fail(`The receiver refused the sound: ${reason}`);
    }
    return true;
  }

  /** @param {string} reason */
  #fail(reason) {
    this.#waiting = [];
    if (!this.#closing) {
      this.#onFailure(reason);
    }
  }
}

/**
 * @param {number} rate
 * @param {number} channels
 */
function wavHeader(rate, channels) {
  const unknownLength = 0xffffffff;
  const pcm = 1;
  const bits = 16;
  const frameBytes = (channels * bits) / 8;
  const tag = (/** @type {string} */ text) => new DataView(new TextEncoder().encode(text).buffer).getUint32(0, true);
  return Uint32Array.of(
    tag("RIFF"), unknownLength, tag("WAVE"),
    tag("fmt "), 16, pcm | (channels << 16), rate, rate * frameBytes, frameBytes | (bits << 16),
    tag("data"), unknownLength,
  ).buffer;
}
