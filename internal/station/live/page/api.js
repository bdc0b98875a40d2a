// What the station answers.

/**
 * @typedef {object} Input
 * @property {string} name
 * @property {number} bytes
 * @property {number} new_packets
 * @property {string[]} [forms]
 * @property {boolean} ended
 * @property {boolean} [down]
 * @property {Level & {format: string, rate: number, seconds: number, live: boolean}} [sound]
 */

/**
 * @typedef {object} Level
 * @property {number} level_db of full scale
 * @property {string} [advice]
 */

/**
 * @typedef {object} Reception
 * @property {number} seconds of the whole transmission
 * @property {number} heard the share of it
 * @property {number} snr_db
 * @property {number} tuning_hz
 * @property {number} clock_ppm
 * @property {boolean} [on_air]
 * @property {boolean} [too_little] for a picture
 */

/**
 * @typedef {object} MonitorView
 * @property {string[]} rows spectra in base64, oldest first: a byte for each column, in dB below full scale
 * @property {number} next the number of the row to come
 * @property {Level} level
 * @property {Reception} [signal]
 */

/**
 * @typedef {object} Labels
 * @property {number} [number]
 * @property {string} [caption] anyone's text
 * @property {string} [time] in ISO 8601
 * @property {{latitude: number, longitude: number, altitude?: number}} [position]
 */

/**
 * @typedef {object} Picture
 * @property {string} id
 * @property {string} sender as in the names of files
 * @property {Labels} [labels]
 * @property {string} [callsign] anyone's text
 * @property {number} [width]
 * @property {number} [height]
 * @property {boolean} color
 * @property {number} packet_size
 * @property {boolean} inner_code
 * @property {number} packets
 * @property {number} needed 0 if the folder has only its PNG, and that does not say
 * @property {number} missing
 * @property {number} [next_step]
 * @property {number[]} [steps]
 * @property {boolean} complete
 * @property {boolean} exact
 * @property {number} [white]
 * @property {string} [problem]
 * @property {Reception} [sound] in place of the packets' figures
 * @property {string} file empty while there is no PNG
 * @property {string} version of the PNG
 * @property {boolean} [drawing] a new PNG is on its way
 * @property {boolean} [unsaved] the folder has refused some of it
 * @property {boolean} [listening] to the input that brought it in this run
 * @property {boolean} [cut_off] that input has ended or closed
 * @property {number} [gap] the numbers that are missing just before its own
 * @property {number} corrected_bits
 * @property {string} [first_heard] in ISO 8601
 * @property {string} [last_heard]
 * @property {number} [age_ms] since then
 * @property {string} [pixels] the page adds this: the address of the PNG in its memory
 * @property {boolean} [loading] and this, until that is the latest
 * @property {boolean} [damaged] and this, if the PNG is
 */

/**
 * @typedef {object} Sender
 * @property {string} name
 * @property {number} pictures
 * @property {number} missing
 * @property {boolean} has_track
 * @property {number} page its first
 */

/**
 * @typedef {object} State
 * @property {Input[]} inputs the open ones first
 * @property {number} more_inputs
 * @property {Picture} [chosen]
 * @property {Picture[]} pictures a page of them, by sender and in flight order
 * @property {Sender[]} senders
 * @property {number} all
 * @property {number} page from 1
 * @property {number} pages
 * @property {string} failure
 * @property {{packets: number, few_packets_files: number, captures?: number}} lost
 */

/** A request that a broken tunnel has swallowed is given up after so long, and made again. */
export const timeoutMillis = 20_000;

/**
 * Returns undefined if the station has stopped, or does not know what is asked for.
 * @param {string} address
 */
async function ask(address) {
  try {
    const response = await fetch(address, { signal: AbortSignal.timeout(timeoutMillis) });
    return response.ok ? await response.json() : undefined;
  } catch {
    return undefined;
  }
}

/**
 * @param {string} query
 * @returns {Promise<State | undefined>}
 */
export function fetchState(query) {
  return ask(`api/state?${query}`);
}

/**
 * Names a picture, to the station and within the page.
 * @param {Picture} picture
 */
export function keyOf({ sender, id }) {
  return String(new URLSearchParams({ sender, id }));
}

/**
 * @param {Picture} picture
 * @returns {Promise<number[] | undefined>} rising
 */
export function fetchNumbers(picture) {
  return ask(`api/packets?${keyOf(picture)}`);
}

/**
 * @param {string} input
 * @param {number} from the number of the first row wanted
 * @returns {Promise<MonitorView | undefined>}
 */
export function fetchMonitor(input, from) {
  return ask(`api/monitor?input=${encodeURIComponent(input)}&from=${from}`);
}
