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
/** @type {Map<string, {chips: Element[], pair: string[]}>} the user's choice among each list of schemes that was offered */
const choices = new Map();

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
 * Offers the schemes that can cross a channel. Among those that were offered before, the choice comes back.
 * @param {Offer[]} all
 * @param {Level} level
 */
export function offerSchemes(all, { schemes, shown }) {
  choices.set(listSchemes(() => true), { chips: [...chips.children], pair: sides.map((menu) => menu.value) });
  offers = all.filter((offer) => schemes.includes(offer.scheme));
  const choice = choices.get(offers.map((offer) => offer.scheme).join());
  chips.replaceChildren(...(choice?.chips ?? offers.map((offer) => makeChip(offer, shown.includes(offer.scheme)))));
  const pair = [offers[0].scheme, ...shown].slice(shown.length > 1 ? 1 : 0);
  for (const [side, menu] of sides.entries()) {
    menu.replaceChildren(...offers.map(({ title, scheme }) => new Option(title, scheme, scheme === pair[side])));
    menu.value = (choice?.pair ?? pair)[side];
  }
}

/** @returns {Setting} */
export function schemesSetting() {
  const known = offers.map((offer) => offer.scheme);
  return {
    name: "schemes",
    label: "Schemes",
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

/** Unless its sides were chosen, a wipe starts with the first two schemes on show. */
function takeSides() {
  const shown = boxes().filter((box) => box.checked);
  if (wipe.checked && shown.length > 1 && sides.every((menu) => menu.selectedOptions[0].defaultSelected)) {
    sides.forEach((menu, side) => (menu.value = shown[side].value));
  }
}

export function startWipe() {
  wipe.addEventListener("change", takeSides);
  split.addEventListener("input", showSplit);
}
