// A waterfall, a level meter and the signal's figures for each input of live sound.

import { fetchMonitor } from "./api.js";
import { find, setText } from "./dom.js";
import { decibels, signed } from "./words.js";

const pollMillis = 150;
const mostShown = 4;
/** The level at the meter's left end, in dB of full scale. */
const meterFloor = -70;
/** The waterfall's colours span so many dB, down from its recent peak. */
const contrast = 45;
const colours = [[10, 11, 14], [30, 45, 120], [35, 140, 190], [240, 200, 80], [255, 250, 235]];

/** @type {Map<string, Monitor>} */
const monitors = new Map();

/** @param {import("./api.js").Input[]} inputs */
export function showMonitors(inputs) {
  const names = inputs.filter((input) => input.sound?.live && !input.ended).slice(0, mostShown).map((input) => input.name);
  for (const [name, monitor] of monitors) {
    if (!names.includes(name)) {
      monitor.element.remove();
      monitors.delete(name);
    }
  }
  for (const name of names) {
    if (!monitors.has(name)) {
      monitors.set(name, new Monitor(name));
    }
  }
}

class Monitor {
  element = find(".monitor", HTMLElement, document.importNode(find("#monitor", HTMLTemplateElement).content, true));
  #canvas = find("canvas", HTMLCanvasElement, this.element);
  #peak = -Infinity;

  /** @param {string} name */
  constructor(name) {
    setText("h3", name, this.element);
    find("#monitors", HTMLElement).append(this.element);
    this.#follow(name);
  }

  /** @param {string} name */
  async #follow(name) {
    for (let next = 0; this.element.isConnected; ) {
      const view = document.hidden ? undefined : await fetchMonitor(name, next);
      if (view) {
        next = view.next;
        view.rows.forEach((row) => this.#addRow(Array.from(atob(row), (byte) => -byte.charCodeAt(0))));
        this.#showFigures(view);
      }
      await new Promise((resolve) => setTimeout(resolve, pollMillis));
    }
  }

  /** @param {number[]} spectrum in dB */
  #addRow(spectrum) {
    // The scale follows the strongest tenth of the spectrum, which a whistle does not fill, and lets go slowly.
    const strong = [...spectrum].sort((a, b) => b - a)[Math.floor(spectrum.length / 10)];
    this.#peak = Math.max(strong + 8, this.#peak - 0.1, -110);
    const row = new ImageData(spectrum.length, 1);
    spectrum.forEach((power, x) => row.data.set(colourOf(1 + (power - this.#peak) / contrast), 4 * x));
    const context = this.#canvas.getContext("2d");
    context?.drawImage(this.#canvas, 0, 1);
    context?.putImageData(row, 0, 0);
  }

  /** @param {import("./api.js").MonitorView} view */
  #showFigures({ level, signal }) {
    const share = Math.max(0, Math.min(1, 1 - level.level_db / meterFloor));
    const meter = find(".meter", HTMLElement, this.element);
    meter.ariaValueNow = level.level_db.toFixed(0);
    meter.style.setProperty("--share", `${100 * share}%`);
    this.element.classList.toggle("failed", Boolean(level.advice));
    setText(".level", decibels(level.level_db, 0), this.element);
    setText(".advice", level.advice ?? "", this.element);
    setText(".signal", signal ? `SNR ${decibels(signal.snr_db)} · tuning ${signed(signal.tuning_hz, "Hz")}` : "no picture on the air", this.element);
  }
}

/** @param {number} strength from 0 to 1 */
function colourOf(strength) {
  const place = Math.max(0, Math.min(0.999, strength)) * (colours.length - 1);
  const [from, to] = colours.slice(Math.floor(place));
  return [...from.map((value, i) => value + (place % 1) * (to[i] - value)), 255];
}
