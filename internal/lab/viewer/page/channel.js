// The choice of a channel, and the slider for its level.

import { toNumber } from "./address.js";
import { find, make, setText } from "./dom.js";

/** @import { Setting } from "./address.js" */
/** @import { Level, Parameter } from "./api.js" */

const menu = find("#channel", HTMLSelectElement);
const slider = find("#level", HTMLInputElement);
/** @type {Level[]} */
let levels = [];
/**
 * Each channel keeps its settings while another is chosen. A link may give a value between the slider's stops.
 * @type {{value: number, fields: HTMLElement[]}[]}
 */
let kept = [];

export function currentLevel() {
  return levels[menu.selectedIndex];
}

export function currentValue() {
  return kept[menu.selectedIndex].value;
}

/**
 * Returns where a value lies along the slider, in stops.
 * @param {number} x within the stops
 */
export function stopOf(x) {
  const { stops } = currentLevel();
  const above = stops.findIndex((stop) => stop >= x);
  return above > 0 ? above - (stops[above] - x) / (stops[above] - stops[above - 1]) : 0;
}

/**
 * Is stopOf as a CSS length.
 * @param {number} x
 */
export function placeOf(x) {
  return `${(100 * stopOf(x)) / (currentLevel().stops.length - 1)}%`;
}

/** @param {number} x */
export function onScale(x) {
  const { stops } = currentLevel();
  return x >= stops[0] && x <= stops[stops.length - 1];
}

/** @param {number} x */
export function withUnit(x) {
  return `${x} ${currentLevel().unit ?? ""}`.trim();
}

/** @param {number} x */
function slideTo(x) {
  const { odds } = currentLevel();
  const gloss = !odds ? "" : x === 0 ? "none" : `1 ${odds} in ${Number((1 / x).toPrecision(2)).toLocaleString("en")}`;
  kept[menu.selectedIndex].value = x;
  slider.valueAsNumber = Math.round(stopOf(x));
  slider.setAttribute("aria-valuetext", [withUnit(x), gloss].filter(Boolean).join(", "));
  setText("#level-value", withUnit(x));
  setText("#level-gloss", gloss);
}

/** @param {Parameter} parameter */
function makeField({ name, label }) {
  const field = Object.assign(make("input"), { name, type: "number", min: "0", step: "any", placeholder: "none" });
  return Object.assign(make("label", `${label} `, field), { className: "field" });
}

function makeSoftSwitch() {
  const box = Object.assign(make("input"), { name: "soft", type: "checkbox", role: "switch" });
  const title = "Give the decoder the received samples, and not only their signs";
  return Object.assign(make("label", box, "Soft"), { className: "switch", title });
}

/** @param {number} x */
function makeTick(x) {
  const tick = make("span", String(x));
  tick.style.left = placeOf(x);
  return tick;
}

function showLevel() {
  const { label, stops, ticks } = currentLevel();
  slider.max = String(stops.length - 1);
  setText("#level-label", label);
  find("#level-ticks", HTMLElement).replaceChildren(...ticks.map(makeTick));
  find("#shapes", HTMLElement).replaceChildren(...kept[menu.selectedIndex].fields);
  slideTo(currentValue());
}

/**
 * The address names the channel by its level, as the command line does.
 * @returns {Setting[]}
 */
export function levelSettings() {
  return levels.map((level, place) => ({
    name: level.name,
    label: level.label,
    wanted: `a number from ${level.stops[0]} to ${level.stops.at(-1)}`,
    get: () => (level === currentLevel() ? String(currentValue()) : undefined),
    set(text) {
      menu.selectedIndex = place;
      menu.dispatchEvent(new Event("change"));
      const sound = onScale(toNumber(text));
      if (sound) {
        slideTo(toNumber(text));
      }
      return sound;
    },
  }));
}

/**
 * @param {Level[]} offered
 * @param {(level: Level) => void} onChoice called now, and before the form hears of another channel
 * @param {() => void} onMove called all along a drag
 */
export function startChannel(offered, onChoice, onMove) {
  const chosen = () => {
    showLevel();
    onChoice(currentLevel());
  };
  levels = offered;
  kept = levels.map(({ first, shapes, soft }) => ({ value: first, fields: [...shapes.map(makeField), ...(soft ? [makeSoftSwitch()] : [])] }));
  menu.append(...levels.map(({ title, name }) => new Option(title, name)));
  menu.addEventListener("change", chosen);
  slider.addEventListener("input", () => {
    slideTo(currentLevel().stops[slider.valueAsNumber]);
    onMove();
  });
  chosen();
}
