// Holds the PNGs that the page shows, so that they can be shown and saved after the receiver has stopped.

import { keyOf, timeoutMillis } from "./api.js";

/** @typedef {import("./api.js").Picture} Picture */

/** @type {Map<string, {version: string, complete: boolean, address: string}>} */
const held = new Map();
/** @type {Picture[]} */
let wanted = [];
let loading = false;

/** @param {Picture} picture */
function isHeld(picture) {
  const png = held.get(keyOf(picture));
  return png?.version === picture.version && png.complete === picture.complete;
}

/** @param {string} key */
function release(key) {
  URL.revokeObjectURL(held.get(key)?.address ?? "");
  held.delete(key);
}

/**
 * Loads them in order and one at a time, which leaves a slow connection room for the polling. It frees all others.
 * @param {Picture[]} pictures
 * @param {() => void} onLoad
 */
export async function loadPNGs(pictures, onLoad) {
  wanted = pictures.filter((picture) => picture.file);
  const keys = wanted.map(keyOf);
  [...held.keys()].filter((key) => !keys.includes(key)).forEach(release);
  if (loading) {
    return;
  }
  loading = true;
  for (let next; (next = wanted.find((picture) => !isHeld(picture))); onLoad()) {
    if (!(await load(next))) {
      wanted = wanted.filter((picture) => picture !== next); // until the next call
    }
  }
  loading = false;
}

/** @param {Picture} picture */
async function load(picture) {
  const damaged = 422;
  try {
    const response = await fetch(`api/picture?${keyOf(picture)}&shown`, { signal: AbortSignal.timeout(10 * timeoutMillis) });
    if (!response.ok && response.status !== damaged) {
      return false;
    }
    const address = response.ok ? URL.createObjectURL(await response.blob()) : "";
    release(keyOf(picture));
    held.set(keyOf(picture), { version: picture.version, complete: picture.complete, address });
    return true;
  } catch {
    return false;
  }
}

/**
 * Returns the picture as the page has it, which is complete only once its complete PNG has loaded.
 * @param {Picture} picture
 * @returns {Picture}
 */
export function asHeld(picture) {
  const png = picture.file ? held.get(keyOf(picture)) : undefined;
  return {
    ...picture,
    pixels: png?.address,
    damaged: png?.address === "",
    complete: picture.complete && Boolean(png?.complete && png.address),
    loading: Boolean(picture.file) && !isHeld(picture),
  };
}

/**
 * Hides the element if there is no PNG. The browser keeps the old pixels until
 * the new are ready, so the picture sharpens without a flicker.
 * @param {HTMLImageElement} image
 * @param {Picture | undefined} picture
 */
export function showPNG(image, picture) {
  image.hidden = !picture?.pixels;
  if (!picture?.pixels) {
    image.removeAttribute("src");
  } else if (image.src !== picture.pixels) {
    image.src = picture.pixels;
  }
}
