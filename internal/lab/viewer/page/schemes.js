// The choice of schemes: any number side by side, or two in a wipe.

import { anyOf } from "./address.js";
import { find, make } from "./dom.js";

/** @import { Setting } from "./address.js" */
/** @import { Level, Offer } from "./api.js" */

const chips = find("#schemes", HTMLElement);
const wipe = find("[name=wipe]", HTMLInputElement);
const split = find("[name=split]", HTMLInputElement);
const sides = ["left", "right"].map((name) => find(`[name=${name}]`, HTMLSelectElement));
/** @type {Offer[]} those that can cross the channel */
let offers = [];

function boxes() {
  return [...chips.querySelectorAll("input")];
}

/** @param {(box: HTMLInputElement) => boolean} wanted */
function listSchemes(wanted) {
  return boxes().filter(wanted).map((box) => box.value).join();
}

/** Returns the offers to show, from left to right. */
export function chosenOffers() {
  return wipe.checked ? sides.map((menu) => offers[menu.selectedIndex]) : offers.filter((_, place) => boxes()[place].checked);
}

/**
 * @param {Offer} offer
 * @param {boolean} shown
 */
function makeChip({ scheme, title, caption }, shown) {
  const box = Object.assign(make("input"), { type: "checkbox", value: scheme, defaultChecked: shown });
  return Object.assign(make("label", box, title), { title: caption });
}

/**
 * Offers the schemes that can cross a channel. If they are the same as before, the choice stays.
 * @param {Offer[]} all
 * @param {Level} level
 */
export function offerSchemes(all, { schemes, shown }) {
  const fitting = all.filter((offer) => schemes.includes(offer.scheme));
  if (fitting.map((offer) => offer.scheme).join() === listSchemes(() => true)) {
    return;
  }
  offers = fitting;
  chips.replaceChildren(...offers.map((offer) => makeChip(offer, shown.includes(offer.scheme))));
  const pair = [offers[0].scheme, ...shown].slice(shown.length > 1 ? 1 : 0);
  for (const [side, menu] of sides.entries()) {
    menu.replaceChildren(...offers.map(({ title, scheme }) => new Option(title, scheme, scheme === pair[side], scheme === pair[side])));
  }
}

/** @returns {Setting} */
export function schemesSetting() {
  const known = offers.map((offer) => offer.scheme);
  return {
    name: "schemes",
    wanted: `a list of ${anyOf(known)}`,
    get: () => (boxes().every((box) => box.checked === box.defaultChecked) ? undefined : listSchemes((box) => box.checked)),
    set(text) {
      const named = text.split(",").filter(Boolean);
      const sound = named.every((scheme) => known.includes(scheme));
      if (sound) {
        boxes().forEach((box) => (box.checked = named.includes(box.value)));
      }
      return sound;
    },
  };
}

export function showSplit() {
  find("#panels", HTMLElement).style.setProperty("--split", `${split.value}%`);
}

export function startWipe() {
  split.addEventListener("input", showSplit);
}
