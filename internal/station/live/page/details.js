// The chosen picture, and what is known of it.

import { addressOf, showPNG } from "./api.js";
import { find, make, setText } from "./dom.js";
import { ago, counted, decibels, nameOf, nextStepOf, percent, shapeOf, signed, size, verdictOn } from "./words.js";

/** @typedef {import("./api.js").Picture} Picture */

const details = find("#details", HTMLElement);

/**
 * @param {Picture | undefined} picture
 * @param {import("./api.js").Input[]} inputs
 */
export function showStage(picture, inputs) {
  showPNG(find("#picture", HTMLImageElement), picture);
  find("#stage", HTMLElement).style.setProperty("--shape", picture?.width ? `${picture.width} / ${picture.height}` : "");
  const [title, hint] = picture ? whyNotYet(picture) : whyNothing(inputs);
  setText("#waiting-title", title);
  setText("#waiting-hint", hint);
}

/** @param {Picture} picture */
function whyNotYet(picture) {
  if (picture.problem) {
    return ["No picture", picture.problem];
  }
  if (picture.sound) {
    const hint = picture.sound.on_air ? "A first, soft picture takes more of the signal." : "A repeat would add to what was heard.";
    return [picture.sound.on_air ? "A picture is arriving…" : "No picture yet", hint];
  }
  if (picture.width) {
    return ["Decoding…", ""];
  }
  return ["Too few packets so far", `${counted(picture.next_step ?? 0, "more packet")} would give a first, soft picture.`];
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

/** @param {Picture | undefined} picture */
export function showDetails(picture) {
  details.hidden = !picture;
  if (!picture) {
    return;
  }
  details.classList.toggle("complete", picture.complete);
  details.classList.toggle("sound", Boolean(picture.sound));
  details.classList.toggle("failed", Boolean(picture.problem));
  setText("#name", nameOf(picture));
  setText("#about", shapeOf(picture));
  const save = find("#save", HTMLAnchorElement);
  Object.assign(save, { hidden: !picture.file, href: addressOf(picture), download: picture.file });
  showProgress(picture);
  showFacts(picture);
}

/** @param {Picture} picture */
function showProgress(picture) {
  const { sound, packets, needed } = picture;
  if (sound) {
    setText("#count", percent(sound.heard));
    setText("#needed", `of ${counted(Math.round(sound.seconds), "second")}`);
  } else {
    setText("#count", packets.toLocaleString("en"));
    setText("#needed", packets > needed ? `packets; it needs ${needed}` : `of ${counted(needed, "packet")}`);
  }
  setText("#verdict", verdictOn(picture));
  setText("#next", nextStepOf(picture));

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
  const texts = [...factsOf(picture), ["File", picture.file || "none yet"]].flat();
  const list = find("#facts", HTMLElement);
  if (list.children.length !== texts.length) {
    list.replaceChildren(...texts.map((_, i) => make(i % 2 === 0 ? "dt" : "dd")));
  }
  texts.forEach((text, i) => setText(`#facts > :nth-child(${i + 1})`, text));
}

/** @param {Picture} picture */
function factsOf(picture) {
  if (picture.sound) {
    return [
      ["Last heard", ago(picture.age_ms)],
      ["SNR in 3 kHz", decibels(picture.sound.snr_db)],
      ["Tuning error", signed(picture.sound.tuning_hz, "Hz")],
      ["Clock error", signed(picture.sound.clock_ppm, "ppm")],
    ];
  }
  return [
    ["Last packet", ago(picture.age_ms)],
    ["Packet size", `${picture.packet_size} bytes`],
    ["Bits corrected", picture.inner_code ? picture.corrected_bits.toLocaleString("en") : "sent with no inner code"],
  ];
}
