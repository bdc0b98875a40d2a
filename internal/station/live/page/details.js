// The chosen picture, and what is known of it.

import { keyOf } from "./api.js";
import { find, make, setText } from "./dom.js";
import { showPNG } from "./pngs.js";
import { verdictOn, whyNoPNG } from "./verdict.js";
import { ago, counted, decibels, numberOf, percent, placeOf, shapeOf, signed, size, utc } from "./words.js";

/** @typedef {import("./api.js").Picture} Picture */

const details = find("#details", HTMLElement);
const recentMillis = 3600_000;

/**
 * Reports whether the picture's pixels are on the stage by now.
 * @param {Picture | undefined} picture
 * @param {import("./api.js").Input[]} inputs
 * @param {string} absence of the receiver, if it does not answer
 */
export function showStage(picture, inputs, absence) {
  const image = find("#picture", HTMLImageElement);
  showPNG(image, picture);
  find("#stage", HTMLElement).style.setProperty("--shape", picture?.width ? `${picture.width} / ${picture.height}` : "");
  const [title, hint] = absence ? [absence, ""] : picture ? whyNoPNG(picture) : whyNothing(inputs);
  setText("#waiting-title", title);
  setText("#waiting-hint", hint);
  return image.complete;
}

/** @param {import("./api.js").Input[]} inputs */
function whyNothing(inputs) {
  if (inputs.length === 0) {
    return ["Not listening yet", "Put the radio's speaker beside this computer, or its sound into the line input, and listen to the microphone."];
  }
  const bytes = inputs.reduce((sum, input) => sum + input.bytes, 0);
  const title = inputs.every((input) => input.ended) ? "Nothing was found" : "Listening…";
  if (inputs.some((input) => input.sound?.live && !input.ended)) {
    return [title, "A picture sounds like a steady hiss, and fills the marked band of the waterfall. It takes a few seconds to be recognised."];
  }
  if (inputs.some((input) => input.sound)) {
    return [title, "The sound held no picture. The radio must be within 150 Hz of the sender, and on the same sideband."];
  }
  if (bytes === 0) {
    return [title, "No bytes have come from the modem."];
  }
  return [title, `No packets in ${size(bytes)} from the modem. If there is a signal, check the modem's speed and level.`];
}

/**
 * @param {Picture | undefined} picture
 * @param {boolean} running whether the receiver answers
 */
export function showDetails(picture, running) {
  details.hidden = !picture;
  if (!picture) {
    return;
  }
  details.classList.toggle("complete", picture.complete);
  details.classList.toggle("failed", Boolean(picture.problem));
  setText("#name", picture.callsign || picture.id);
  setText("#number", numberOf(picture));
  setText("#caption", picture.labels?.caption ?? "");
  setText("#about", shapeOf(picture));
  const save = find("#save", HTMLAnchorElement);
  const href = running ? `api/picture?${keyOf(picture)}` : (picture.pixels ?? "");
  const onlyShown = !running && (picture.white ?? 0) > 255; // what the page holds has 8 bits
  Object.assign(save, { hidden: !picture.pixels || onlyShown, href, download: picture.file });
  showProgress(picture);
  showFacts(picture);
}

/** @param {Picture} picture */
function showProgress(picture) {
  const { sound, packets, needed } = picture;
  find(".count", HTMLElement).hidden = find("#bar", HTMLElement).hidden = !sound && !needed;
  if (sound) {
    setText("#count", percent(sound.heard));
    setText("#needed", `of ${counted(Math.round(sound.seconds), "second")}`);
  } else {
    setText("#count", packets.toLocaleString("en"));
    setText("#needed", packets > needed ? `packets; it needs ${needed}` : `of ${counted(needed, "packet")}`);
  }
  const { verdict, next } = verdictOn(picture);
  setText("#verdict", verdict);
  setText("#next", next);

  const [counting, whole] = sound ? [Math.round(100 * sound.heard), 100] : [Math.min(packets, needed), needed];
  const share = (/** @type {number} */ part) => `${(100 * part) / whole}%`;
  Object.assign(find("#bar", HTMLElement), { ariaValueNow: counting, ariaValueMax: whole });
  find("#filled", HTMLElement).style.width = share(counting);
  find("#steps", HTMLElement).replaceChildren(...(picture.steps ?? []).slice(0, -1).map((step) => {
    const mark = make("i");
    mark.style.left = share(step);
    return mark;
  }));
}

/** @param {Picture} picture */
function showFacts(picture) {
  const { labels, first_heard: first, last_heard: last, age_ms: age } = picture;
  const texts = [
    ["Taken", utc(labels?.time ?? "")],
    ["Position", placeOf(picture, 5)],
    ["First heard", utc(first ?? "")],
    ["Last heard", last && age !== undefined && age < recentMillis ? ago(age) : utc(last ?? "")],
    ...linkFactsOf(picture),
    ["File", picture.file],
  ].filter(([, value]) => value).flat();
  const list = find("#facts", HTMLElement);
  if (list.children.length !== texts.length) {
    list.replaceChildren(...texts.map((_, i) => make(i % 2 === 0 ? "dt" : "dd")));
  }
  texts.forEach((text, i) => setText(`#facts > :nth-child(${i + 1})`, text));
}

/** @param {Picture} picture */
function linkFactsOf(picture) {
  if (picture.sound) {
    return [
      ["SNR in 3 kHz", decibels(picture.sound.snr_db)],
      ["Tuning error", signed(picture.sound.tuning_hz, "Hz")],
      ["Clock error", signed(picture.sound.clock_ppm, "ppm")],
    ];
  }
  if (!picture.needed) {
    return [];
  }
  return [
    ["Packet size", `${picture.packet_size} bytes`],
    ["Bits corrected", picture.inner_code ? picture.corrected_bits.toLocaleString("en") : "sent with no inner code"],
  ];
}
