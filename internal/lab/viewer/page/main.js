// Ties the controls to the panels of the open file.

import { causeOf, fetchStart, upload } from "./api.js";
import { adaptTo, addControls, chosenOffers, settings, startControls } from "./controls.js";
import { find, setText } from "./dom.js";
import { acceptFiles } from "./files.js";
import { startLesson } from "./lesson.js";
import { Panel } from "./panel.js";
import { clamp, fit, startZoom } from "./zoom.js";

/** @import { Source } from "./api.js" */

const MOST_COLUMNS = 4;
const AS_RECEIVED = {
  scheme: "received",
  title: "As received",
  caption: "There is no original to compare with. All this is worked out from the file itself.",
};

const grid = find("#panels", HTMLElement);
/** @type {Map<string, Panel>} */
const panels = new Map();
/** @type {Source | undefined} */
let source;
let uploading = new AbortController();

/** @param {string[]} kept */
function removePanelsBut(kept) {
  for (const [scheme, panel] of panels) {
    if (!kept.includes(scheme)) {
      panel.remove();
      panels.delete(scheme);
    }
  }
}

function update() {
  if (!source) {
    return;
  }
  const offers = source.imx ? [AS_RECEIVED] : chosenOffers();
  removePanelsBut(offers.map((offer) => offer.scheme));
  for (const [place, offer] of offers.entries()) {
    let panel = panels.get(offer.scheme);
    if (!panel) {
      panel = new Panel(source, offer);
      panels.set(offer.scheme, panel);
      grid.insertBefore(panel.element, grid.children.item(place));
    }
    panel.follow(settings());
  }
  const rows = Math.ceil(offers.length / MOST_COLUMNS);
  grid.style.setProperty("--columns", String(Math.ceil(offers.length / rows) || 1));
}

/** @param {Source} opened */
function show(opened) {
  source = opened;
  document.title = `${opened.name} – imgmux viewer`;
  setText("#source-name", opened.name);
  setText("#source-about", `${opened.width} × ${opened.height}, ${opened.color ? "colour" : "grey"}`);
  setText("#notices", (opened.notices ?? []).map((notice) => `Note: ${notice}.`).join(" "));
  // A very thin picture gets margins rather than a very thin frame.
  grid.style.setProperty("--aspect", String(clamp(opened.width / opened.height, 0.6, 2.5)));
  removePanelsBut([]);
  adaptTo(opened);
  update();
  fit(opened);
}

/**
 * A file that fails leaves the last good one on the page.
 * @param {File} file
 * @param {number} limit in bytes
 */
async function open(file, limit) {
  uploading.abort();
  uploading = new AbortController();
  const { signal } = uploading;
  setText("#problem", "");
  setText("#notices", `Reading ${file.name}…`);
  try {
    show(await upload(file, limit, signal));
  } catch (error) {
    if (!signal.aborted) {
      setText("#notices", "");
      setText("#problem", `Cannot open ${file.name}: ${causeOf(error)}`);
      scrollTo(0, 0);
    }
  }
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

grid.addEventListener("toggle", linkDetails, { capture: true });
startControls(update);
startZoom();
startLesson();
fetchStart().then(
  (start) => {
    addControls(start);
    acceptFiles((file) => open(file, start.maxUpload));
    show(start.source);
  },
  (error) => setText("#problem", causeOf(error)),
);
