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

/** @param {number} milliseconds */
export function ago(milliseconds) {
  const seconds = Math.floor(milliseconds / 1000);
  if (seconds < 60) {
    return seconds < 2 ? "just now" : `${seconds} s ago`;
  }
  return seconds < 7200 ? `${Math.floor(seconds / 60)} min ago` : `${Math.floor(seconds / 3600)} h ago`;
}

/** @param {Picture} picture */
export function nameOf(picture) {
  return picture.callsign || picture.id;
}

/** @param {Picture} picture */
export function shapeOf(picture) {
  return picture.width ? `${picture.width}×${picture.height}, ${picture.color ? "colour" : "grey"}` : "Size not yet known";
}

/** @param {Picture} picture */
export function verdictOn(picture) {
  if (picture.problem) {
    return `${picture.file ? "Damaged" : "No picture"}: ${picture.problem}`;
  }
  return picture.complete ? "Complete" : `${counted(picture.missing, "more packet")} would complete it`;
}

/** @param {Picture} picture */
export function nextStepOf(picture) {
  if (!picture.next_step || picture.next_step === picture.missing) {
    return "";
  }
  return `${picture.next_step} more would give ${picture.width ? "the next step in sharpness" : "a first picture"}`;
}
