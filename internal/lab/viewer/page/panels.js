// The row of panels.

import { addPoint } from "./curve.js";
import { find } from "./dom.js";
import { Panel } from "./panel.js";

/** @import { Offer, Source } from "./api.js" */

const MOST_COLUMNS = 6;

const grid = find("#panels", HTMLElement);
/** @type {Map<string, Panel>} */
const panels = new Map();

/**
 * Makes, keeps or removes panels until there is one for each offer, and has them follow the query.
 * @param {Source} source
 * @param {Offer[]} offers from left to right; a wipe may have one twice
 * @param {URLSearchParams} query
 */
export function showPanels(source, offers, query) {
  const keys = offers.map(({ scheme }, place) => `${source.id} ${scheme} ${offers.indexOf(offers[place]) < place}`);
  for (const [key, panel] of panels) {
    if (!keys.includes(key)) {
      panel.remove();
      panels.delete(key);
    }
  }
  for (const [place, key] of keys.entries()) {
    const panel = panels.get(key) ?? new Panel(source, offers[place], addPoint);
    panels.set(key, panel);
    // Moving a panel would take the focus from it.
    if (grid.children[place] !== panel.element) {
      grid.children[place].before(panel.element);
    }
    panel.follow(query);
  }
  const rows = Math.ceil(offers.length / MOST_COLUMNS);
  grid.style.setProperty("--columns", String(Math.ceil(offers.length / rows) || 1));
}

/**
 * Opens or closes the details of all the panels together, since they are there to be compared.
 * @param {Event} event
 */
function linkDetails({ target }) {
  if (target instanceof HTMLDetailsElement) {
    grid.querySelectorAll("details").forEach((details) => (details.open = target.open));
  }
}

/** A notice or the parameters take their room from the pictures, and do not push them off the screen. */
function measureRoom() {
  const form = find("#controls", HTMLElement);
  form.style.setProperty("--above-form", `${form.offsetTop}px`);
  grid.style.setProperty("--above", `${grid.offsetTop}px`);
}

const above = new ResizeObserver(measureRoom);
document.querySelectorAll("header, #problem, #notices, #tip, .toolbar, #parameters").forEach((part) => above.observe(part));
grid.addEventListener("toggle", linkDetails, { capture: true });
