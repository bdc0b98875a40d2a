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
 */

/**
 * @typedef {object} MonitorView
 * @property {string[]} rows spectra in base64, oldest first: a byte for each column, in dB below full scale
 * @property {number} next the number of the row to come
 * @property {Level} level
 * @property {Reception} [signal]
 */

/**
 * @typedef {object} Picture
 * @property {string} id
 * @property {string} [callsign] anyone's text
 * @property {number} [width]
 * @property {number} [height]
 * @property {boolean} color
 * @property {number} packet_size
 * @property {boolean} inner_code
 * @property {number} packets
 * @property {number} needed
 * @property {number} missing
 * @property {number} [next_step]
 * @property {number[]} [steps]
 * @property {boolean} complete
 * @property {string} [problem]
 * @property {Reception} [sound] in place of the packets' figures
 * @property {string} file empty until there is a PNG
 * @property {number} rendered changes with the PNG
 * @property {number} corrected_bits
 * @property {number} age_ms since it was last heard
 */

/**
 * @typedef {object} State
 * @property {Input[]} inputs
 * @property {Picture[]} pictures the latest, oldest first
 * @property {number} all
 * @property {string} failure
 */

/**
 * Returns undefined if the station has stopped, or does not know what is asked for.
 * @param {string} address
 */
async function ask(address) {
  try {
    const response = await fetch(address);
    return response.ok ? await response.json() : undefined;
  } catch {
    return undefined;
  }
}

/** @returns {Promise<State | undefined>} */
export function fetchState() {
  return ask("api/state");
}

/**
 * @param {Picture} picture
 * @returns {Promise<number[]>} rising
 */
export async function fetchNumbers(picture) {
  return (await ask(`api/packets?id=${picture.id}`)) ?? [];
}

/**
 * @param {string} input
 * @param {number} from the number of the first row wanted
 * @returns {Promise<MonitorView | undefined>}
 */
export function fetchMonitor(input, from) {
  return ask(`api/monitor?input=${encodeURIComponent(input)}&from=${from}`);
}

/** @param {Picture} picture */
export function addressOf(picture) {
  return `api/picture?id=${picture.id}&from=${picture.rendered}`;
}

/**
 * Shows a picture's PNG, or hides the element if there is none. The browser keeps
 * the old pixels until the new have loaded, so the picture sharpens without a flicker.
 * @param {HTMLImageElement} image
 * @param {Picture | undefined} picture
 */
export function showPNG(image, picture) {
  image.hidden = !picture?.file;
  if (!picture?.file) {
    image.removeAttribute("src");
  } else if (image.getAttribute("src") !== addressOf(picture)) {
    image.src = addressOf(picture);
  }
}
