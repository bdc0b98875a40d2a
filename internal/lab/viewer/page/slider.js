// The slider for the bit error rate, with its scale.

import { find, make, setText } from "./dom.js";

// Round numbers, about evenly spaced on a log scale.
const BERS = [0, ...[-5, -4, -3, -2, -1].flatMap((power) => [1, 1.5, 2, 3, 5, 7].map((m) => Number(`${m}e${power}`)))]
  .filter((ber) => ber <= 0.5);
const LABELLED_BERS = [0, 0.0001, 0.001, 0.01, 0.1, 0.5];
const FIRST_BER = 0.005;

const slider = find("#ber", HTMLInputElement);

export function currentBER() {
  return BERS[slider.valueAsNumber];
}

/**
 * Returns where a rate lies along the slider, as a CSS length.
 * @param {number} ber above 0 and at most 0.5
 */
function placeOf(ber) {
  const above = BERS.findIndex((stop) => stop >= ber);
  const short = (BERS[above] - ber) / (BERS[above] - BERS[above - 1]);
  return `${(100 * (above - short)) / (BERS.length - 1)}%`;
}

/** @param {number} ber the design BER, or 0 for no mark */
export function markDesignBER(ber) {
  const mark = find("#design-mark", HTMLElement);
  mark.hidden = !(ber > 0 && ber <= 0.5);
  if (!mark.hidden) {
    mark.style.left = placeOf(ber);
  }
}

function showReading() {
  const ber = currentBER();
  const odds = ber === 0 ? "no noise" : `1 bit in ${Number((1 / ber).toPrecision(2)).toLocaleString("en")}`;
  setText("#ber-value", String(ber));
  setText("#ber-odds", odds);
  slider.setAttribute("aria-valuetext", `${ber}, ${odds}`);
}

/** @param {() => void} onMove called all along a drag */
export function startSlider(onMove) {
  slider.max = String(BERS.length - 1);
  slider.value = String(BERS.indexOf(FIRST_BER));
  for (const ber of LABELLED_BERS) {
    const tick = make("span", String(ber));
    tick.style.left = ber === 0 ? "0" : placeOf(ber);
    find("#ber-ticks", HTMLElement).append(tick);
  }
  showReading();
  slider.addEventListener("input", () => {
    showReading();
    onMove();
  });
}
