// How far a picture has come, in words.

import { counted, decibels, percent } from "./words.js";

/** @typedef {import("./api.js").Picture} Picture */

/** A sound that has brought nothing for so long has stalled, as a pipe does behind a squelch. */
const silenceMillis = 10_000;
/** The share of a sound that the station counts as all of it. */
const wholeShare = 0.98;
const redrawing = "It is drawn again when it is next heard, or when imgmux receive is given the folder.";

/** @param {Picture} picture */
function isOnAir({ sound, listening, age_ms }) {
  return Boolean(sound?.on_air && listening && (age_ms ?? 0) < silenceMillis);
}

/** @param {Picture} picture */
function isAllHeard({ sound, needed, missing }) {
  return sound ? !sound.on_air && !sound.too_little && sound.heard >= wholeShare : needed > 0 && missing === 0;
}

/** @param {Picture} picture */
function isDrawable({ sound, width }) {
  return Boolean(width) && !sound?.too_little;
}

/**
 * Returns the verdict, a short form of it for a card, and what comes next.
 * @param {Picture} picture
 */
export function verdictOn(picture) {
  const { problem, sound, packets, needed } = picture;
  const figures = sound ? `${percent(sound.heard)} at ${decibels(sound.snr_db, 0)}` : `${packets} of ${needed}`;
  if (problem) {
    const short = picture.file ? "Damaged" : "No picture";
    return { verdict: `${short}: ${problem}`, short, next: "" };
  }
  if (picture.complete) {
    const verdict = picture.exact ? "Complete, and exact" : "Complete";
    return sound ? { verdict: "Heard in full", short: figures, next: nextOfSound(picture) } : { verdict, short: "Complete", next: "" };
  }
  if (isAllHeard(picture)) {
    return whyNotComplete(picture);
  }
  if (sound) {
    const over = sound.heard < wholeShare ? "Heard in part" : "The sound has stopped";
    return { verdict: isOnAir(picture) ? "On the air" : over, short: figures, next: nextOfSound(picture) };
  }
  if (!needed) {
    return { verdict: "The folder has none of its packets", short: "", next: "" };
  }
  return { verdict: `${counted(picture.missing, "more packet")} would complete it`, short: figures, next: nextOfPackets(picture) };
}

/** @param {Picture} picture of which all has been heard */
function whyNotComplete({ unsaved, drawing, loading, file, pixels, damaged }) {
  const verdict = "All is heard, but not drawn";
  if (unsaved) {
    return { verdict, short: "Not saved", next: "The folder has refused it. It is tried again." };
  }
  if (drawing || loading) {
    const short = drawing ? "Drawing…" : "Loading…";
    return { verdict: short, short, next: "" };
  }
  if (file && !pixels && !damaged) {
    return { verdict: "Its PNG has not been loaded", short: "", next: "" };
  }
  return { verdict, short: pixels ? "PNG is behind" : "No PNG", next: redrawing };
}

/** @param {Picture} picture */
function nextOfSound(picture) {
  const ending = picture.cut_off && !picture.complete ? "The input has ended. " : "";
  return isOnAir(picture) ? "" : `${ending}A repeat, or another station's recording, would sharpen it.`;
}

/** @param {Picture} picture */
function nextOfPackets({ listening, cut_off, next_step, missing, width }) {
  if (!listening) {
    return `${cut_off ? "The input ended in mid-picture. " : ""}A later pass, or another station's packets, would add to it.`;
  }
  return !next_step || next_step === missing ? "" : `${next_step} more would give ${width ? "the next step in sharpness" : "a first picture"}`;
}

/**
 * Returns a title and a hint for an empty stage.
 * @param {Picture} picture
 */
export function whyNoPNG(picture) {
  if (picture.pixels) {
    return ["", ""];
  }
  if (picture.problem) {
    return ["No picture", picture.problem];
  }
  if (picture.sound && isOnAir(picture)) {
    return ["A picture is arriving…", "A first, soft picture takes more of the signal."];
  }
  if (picture.unsaved && isDrawable(picture)) {
    return ["It could not be saved", "It waits in memory, and is drawn when the folder takes it."];
  }
  if (picture.drawing || picture.loading) {
    return [picture.drawing ? "Drawing…" : "Loading…", ""];
  }
  if (picture.sound && !picture.file && !isAllHeard(picture)) {
    return ["No picture yet", "Too little was heard for one, or its PNG has been moved. A repeat would add to it."];
  }
  if (picture.damaged || isDrawable(picture)) {
    return [picture.damaged ? "Its PNG is damaged" : "Its PNG is not in the folder", redrawing];
  }
  if (!picture.needed) {
    return ["No picture yet", "A repeat would add to what was heard."];
  }
  return ["Too few packets so far", `${counted(picture.next_step ?? 0, "more packet")} would give a first, soft picture.`];
}
