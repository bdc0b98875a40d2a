// The choice of schemes, the switches and the parameters.

import { find, make, onClick, onShortcut } from "./dom.js";
import { currentBER, markDesignBER, startSlider } from "./slider.js";

/** @import { Offer, Parameter, Source, Start } from "./api.js" */

const form = find("#controls", HTMLFormElement);
const chips = find("#schemes", HTMLElement);
/** @type {Offer[]} */
let offers = [];

/** @param {string} name */
function input(name) {
  return find(`[name="${name}"]`, HTMLInputElement, form);
}

/** Returns what the server needs to make a frame, but for the source and the scheme. */
export function settings() {
  const query = new URLSearchParams({ ber: String(currentBER()) });
  for (const [name, value] of new FormData(form)) {
    // The page draws the segments by itself, and an empty field takes its default.
    if (name !== "segments" && value !== "") {
      query.set(name, String(value));
    }
  }
  return query;
}

export function chosenOffers() {
  const boxes = chips.querySelectorAll("input");
  return offers.filter((_, place) => boxes[place].checked);
}

/** @param {Offer} offer */
function makeChip({ scheme, title, caption, shown }) {
  const box = Object.assign(make("input"), { type: "checkbox", value: scheme, checked: shown });
  return Object.assign(make("label", box, title), { title: caption });
}

/** @param {Parameter} parameter */
function makeField({ name, label }) {
  const field = Object.assign(make("input"), { name, type: "number", min: "0", step: "any", defaultValue: "0" });
  return Object.assign(make("label", `${label} `, field), { title: "0 for none" });
}

/** @param {Start} start */
export function addControls(start) {
  offers = start.offers;
  chips.append(...offers.map(makeChip));
  find("#channel-parameters legend", HTMLElement).after(...start.channel.map(makeField));
}

/**
 * Sets the controls up for a newly opened file.
 * @param {Source} source
 */
export function adaptTo(source) {
  if (source.imx) {
    // Someone with a received file wants the best picture, not the lesson.
    input("repair").checked = true;
    input("errors").checked = false;
  }
  document.body.classList.toggle("imx", source.imx);
  reflect();
}

/** Brings the parts of the page that echo the controls up to date. */
function reflect() {
  const corrects = chosenOffers().some((chosen) => chosen.corrects);
  markDesignBER(corrects ? input("design-ber").valueAsNumber : 0);
  for (const name of ["errors", "segments", "subbands"]) {
    document.body.classList.toggle(name, input(name).checked);
  }
}

function resetParameters() {
  const parameters = find("#parameters", HTMLElement);
  parameters.querySelectorAll("input").forEach((field) => (field.value = field.defaultValue));
  for (const menu of parameters.querySelectorAll("select")) {
    menu.selectedIndex = Math.max([...menu.options].findIndex((option) => option.defaultSelected), 0);
  }
}

function toggleParameters() {
  const parameters = find("#parameters", HTMLElement);
  parameters.hidden = !parameters.hidden;
  find("#show-parameters", HTMLElement).setAttribute("aria-expanded", String(!parameters.hidden));
}

/** @param {string} key */
function pressControl(key) {
  for (const control of form.querySelectorAll("[aria-keyshortcuts]")) {
    // A hidden control has no offsetParent.
    if (control instanceof HTMLElement && control.offsetParent && control.getAttribute("aria-keyshortcuts") === key) {
      control.click();
    }
  }
}

/** @param {() => void} onChange */
export function startControls(onChange) {
  const changed = () => {
    reflect();
    onChange();
  };
  startSlider(onChange);
  form.addEventListener("change", changed);
  form.addEventListener("submit", (event) => event.preventDefault());
  onClick("#new-noise", () => {
    const seed = input("seed");
    seed.valueAsNumber = (seed.valueAsNumber || 0) + 1;
    changed();
  });
  onClick("#reset", () => {
    resetParameters();
    changed();
  });
  onClick("#show-parameters", toggleParameters);
  onShortcut(pressControl);
}
