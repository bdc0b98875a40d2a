// The slider, the switches and the parameters.

import { find, make, onClick, onShortcut, setText } from "./dom.js";
import { describe, inStoryOrder } from "./schemes.js";

/** @import { Source } from "./api.js" */

// Round numbers, about evenly spaced on a log scale.
const BERS = [0, ...[-5, -4, -3, -2, -1].flatMap((power) => [1, 1.5, 2, 3, 5, 7].map((m) => Number(`${m}e${power}`)))]
  .filter((ber) => ber <= 0.5);
const LABELLED_BERS = [0, 0.0001, 0.001, 0.01, 0.1, 0.5];
const FIRST_BER = 0.005;

const form = find("#controls", HTMLFormElement);
const slider = find("#ber", HTMLInputElement);
const chips = find("#schemes", HTMLElement);

/** @param {string} name */
function input(name) {
  return find(`[name="${name}"]`, HTMLInputElement, form);
}

function currentBER() {
  return BERS[slider.valueAsNumber];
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

export function chosenSchemes() {
  return [...chips.querySelectorAll("input")].filter((box) => box.checked).map((box) => box.value);
}

/** @param {string} scheme */
function makeChip(scheme) {
  const { title, shown = false } = describe(scheme);
  const box = Object.assign(make("input"), { type: "checkbox", value: scheme, checked: shown });
  return Object.assign(make("label", box, title), { title: scheme });
}

/** @param {string[]} schemes */
export function offer(schemes) {
  chips.append(...inStoryOrder(schemes).map(makeChip));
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
  const ber = currentBER();
  const odds = ber === 0 ? "no noise" : `1 bit in ${Number((1 / ber).toPrecision(2)).toLocaleString("en")}`;
  setText("#ber-value", String(ber));
  setText("#ber-odds", odds);
  slider.setAttribute("aria-valuetext", `${ber}, ${odds}`);
  for (const name of ["errors", "segments", "subbands"]) {
    document.body.classList.toggle(name, input(name).checked);
  }
}

function layOutSlider() {
  slider.max = String(BERS.length - 1);
  slider.value = String(BERS.indexOf(FIRST_BER));
  for (const ber of LABELLED_BERS) {
    const tick = make("span", String(ber));
    tick.style.left = `${(100 * BERS.indexOf(ber)) / (BERS.length - 1)}%`;
    find("#ber-ticks", HTMLElement).append(tick);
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
  layOutSlider();
  reflect();
  // A number counts once it is typed out, but the slider counts all the way.
  slider.addEventListener("input", changed);
  form.addEventListener("change", changed);
  form.addEventListener("submit", (event) => event.preventDefault());
  onClick("#new-noise", () => {
    const seed = input("seed");
    seed.valueAsNumber = (seed.valueAsNumber || 0) + 1;
    changed();
  });
  onClick("#show-parameters", toggleParameters);
  onShortcut(pressControl);
}
