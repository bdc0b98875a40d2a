// Figures as the page words them.

/** @typedef {import("./api.js").Picture} Picture */

/**
 * @param {number} n
 * @param {string} noun
 */
export function counted(n, noun) {
  return `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;
}

/** @param {number} bytes */
export function size(bytes) {
  if (bytes < 1000) {
    return counted(bytes, "byte");
  }
  return bytes < 1e6 ? `${(bytes / 1e3).toFixed(1)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

/**
 * @param {number} value
 * @param {number} [digits]
 */
export function decibels(value, digits = 1) {
  return `${value.toFixed(digits).replace("-", "−")} dB`;
}

/**
 * @param {number} value
 * @param {string} unit
 */
export function signed(value, unit) {
  const whole = Math.round(value);
  return `${whole < 0 ? "−" : "+"}${Math.abs(whole).toLocaleString("en")} ${unit}`;
}

/** @param {number} share */
export function percent(share) {
  return `${Math.round(100 * share)} %`;
}

/** @param {number} seconds */
export function duration(seconds) {
  if (seconds < 60) {
    return `${Math.floor(seconds)} s`;
  }
  return seconds < 7200 ? `${Math.floor(seconds / 60)} min` : `${Math.floor(seconds / 3600)} h`;
}

/** @param {number} milliseconds */
export function ago(milliseconds) {
  return milliseconds < 3000 ? "just now" : `${duration(milliseconds / 1000)} ago`;
}

/** @param {string} time in ISO 8601 and UTC */
export function utc(time) {
  return time.replace("T", " ").replace("Z", " UTC");
}

/**
 * @param {Picture} picture
 * @param {number} digits of the degrees
 */
export function placeOf({ labels }, digits) {
  if (!labels?.position) {
    return "";
  }
  const { latitude, longitude, altitude } = labels.position;
  const degrees = [latitude, longitude].map((angle) => Number(angle.toFixed(digits))).join(", ");
  return altitude === undefined ? degrees : `${degrees} · ${altitude.toLocaleString("en")} m`;
}

/** @param {Picture} picture */
export function numberOf({ labels }) {
  return labels?.number === undefined ? "" : `No. ${labels.number}`;
}

/** @param {Picture} picture */
export function shapeOf(picture) {
  return picture.width ? `${picture.width}×${picture.height}, ${picture.color ? "colour" : "grey"}` : "Size not known";
}
