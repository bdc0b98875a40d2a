// The chosen picture, and what is known of it.

import { addressOf, showPNG } from "./api.js";
import { find, make, setText } from "./dom.js";
import { ago, counted, nameOf, nextStepOf, shapeOf, size, verdictOn } from "./words.js";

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
  if (picture.width) {
    return ["Decoding…", ""];
  }
  return ["Too few packets so far", `${counted(picture.next_step ?? 0, "more packet")} would give a first, soft picture.`];
}

/** @param {import("./api.js").Input[]} inputs */
function whyNothing(inputs) {
  const bytes = inputs.reduce((sum, input) => sum + input.bytes, 0);
  const title = inputs.every((input) => input.ended) ? "Nothing was found" : "Listening…";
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
  setText("#count", picture.packets.toLocaleString("en"));
  setText("#needed", picture.packets > picture.needed ? `packets; it needs ${picture.needed}` : `of ${counted(picture.needed, "packet")}`);
  setText("#verdict", verdictOn(picture));
  setText("#next", nextStepOf(picture));

  const counting = Math.min(picture.packets, picture.needed);
  const share = (/** @type {number} */ packets) => `${(100 * packets) / picture.needed}%`;
  Object.assign(find("#bar", HTMLElement), { ariaValueNow: counting, ariaValueMax: picture.needed });
  find("#filled", HTMLElement).style.width = share(counting);
  find("#steps", HTMLElement).replaceChildren(...(picture.steps ?? []).slice(0, -1).map((step) => {
    const mark = make("i");
    mark.style.left = share(step);
    return mark;
  }));
}

/** @param {Picture} picture */
function showFacts(picture) {
  setText("#heard", ago(picture.age_ms));
  setText("#packet-size", `${picture.packet_size} bytes`);
  setText("#corrected", picture.inner_code ? picture.corrected_bits.toLocaleString("en") : "sent with no inner code");
  setText("#file", picture.file || "none yet");
}
