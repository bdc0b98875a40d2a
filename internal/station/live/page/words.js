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
  return milliseconds < 2000 ? "just now" : `${duration(milliseconds / 1000)} ago`;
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
  if (picture.sound) {
    const over = picture.complete ? "Heard in full" : "Heard in part";
    return picture.sound.on_air ? "On the air" : over;
  }
  return picture.complete ? "Complete" : `${counted(picture.missing, "more packet")} would complete it`;
}

/** @param {Picture} picture */
export function nextStepOf(picture) {
  if (picture.sound) {
    return picture.sound.on_air ? "" : "A repeat, or another station's recording, would sharpen it";
  }
  if (!picture.next_step || picture.next_step === picture.missing) {
    return "";
  }
  return `${picture.next_step} more would give ${picture.width ? "the next step in sharpness" : "a first picture"}`;
}
