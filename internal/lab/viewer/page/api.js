// The server's interface. The types mirror start.go, source.go and report.go.

/**
 * @typedef {object} Source
 * @property {string} id
 * @property {string} name
 * @property {boolean} imx a reception, not a picture to send
 * @property {boolean} [uploaded]
 * @property {number} width
 * @property {number} height
 * @property {boolean} color
 * @property {string[]} [notices]
 * @property {string} digest its size and a hash of its contents, as in 512x512-0123abcd
 */

/**
 * @typedef {object} Offer a panel that can be shown
 * @property {string} scheme
 * @property {string} title
 * @property {string} caption
 * @property {string} [color] its name in the palette of the plots
 * @property {boolean} [corrects] errors, up to the design BER
 */

/** @typedef {{name: string, label: string}} Parameter of a channel */

/**
 * @typedef {object} Level what the slider can set
 * @property {string} name
 * @property {string} label
 * @property {string} title of its channel
 * @property {string} [unit]
 * @property {string} [odds] what it is a probability for
 * @property {string} [design] the parameter whose value is marked on the scale
 * @property {number[]} stops rising
 * @property {number[]} ticks
 * @property {number} first
 * @property {Parameter[]} shapes
 * @property {boolean} soft whether the receiver can be given samples
 * @property {string[]} schemes that can cross its channel
 * @property {string[]} shown those of them that are chosen at first
 */

/** @typedef {{source: Source, offers: Offer[], levels: Level[], maxUpload: number}} Start */

/** @typedef {[x: number, y: number, width: number, height: number]} Box */

/**
 * @typedef {object} Fact
 * @property {string} name
 * @property {string} value
 * @property {number} [share] of the fact above, if this is a part of it
 */

/**
 * @typedef {object} Report
 * @property {string} [failure] why there is no picture
 * @property {string} [draft] what kind of draft this is, if a better frame can be had
 * @property {string} [rate]
 * @property {string} [psnr]
 * @property {number} [decibels] the PSNR, if it is finite
 * @property {string} [ssim]
 * @property {string} [damage]
 * @property {Fact[]} [facts]
 * @property {boolean} [saves] whether there is a file to save
 * @property {Box[][]} [lost] by layer
 * @property {Box[]} [corrected]
 * @property {Box[]} [bands] the first is LF
 */

/** @typedef {{report: Report, picture?: HTMLImageElement}} Frame */

/**
 * Is fetch, except that every failure is an Error with a message for the user.
 * @param {string} url
 * @param {RequestInit} [init]
 */
async function request(url, init) {
  const response = await fetch(url, init).catch(() => {
    throw new Error("imgmux does not answer. Is “imgmux view” still running?");
  });
  if (!response.ok) {
    throw new Error((await response.text()).trim());
  }
  return response;
}

/** @param {unknown} error */
export function causeOf(error) {
  return error instanceof Error ? error.message : String(error);
}

/**
 * @param {string} source an upload to start with, if the server still holds it
 * @returns {Promise<Start>}
 */
export async function fetchStart(source) {
  return (await request(`api/start?${new URLSearchParams({ source })}`)).json();
}

/**
 * @param {File} file
 * @param {number} limit in bytes
 * @param {AbortSignal} signal
 * @returns {Promise<Source>}
 */
export async function upload(file, limit, signal) {
  // The server refuses it too, but a browser that is still sending may not hear why.
  if (file.size > limit) {
    throw new Error(`the file is larger than the limit of ${limit} bytes`);
  }
  const query = new URLSearchParams({ name: file.name });
  return (await request(`api/source?${query}`, { method: "POST", body: file, signal })).json();
}

/**
 * Decodes a picture ahead of its showing, so that frames follow without a blink.
 * The caller revokes its src.
 * @param {Blob} png
 */
async function decodePicture(png) {
  const picture = new Image();
  picture.src = URL.createObjectURL(png);
  await picture.decode();
  return picture;
}

/**
 * @param {string} query
 * @param {AbortSignal} signal
 * @returns {Promise<Frame>}
 */
export async function fetchFrame(query, signal) {
  const parts = await (await request(`api/frame?${query}`, { signal })).formData();
  const picture = parts.get("picture");
  return {
    report: JSON.parse(String(parts.get("report"))),
    picture: picture instanceof Blob ? await decodePicture(picture) : undefined,
  };
}
