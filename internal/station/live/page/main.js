// Polls the station and shows what it has.

import { fetchState, timeoutMillis } from "./api.js";
import { showDetails, showStage } from "./details.js";
import { find, make, setText } from "./dom.js";
import { Gallery } from "./gallery.js";
import { loadMap, showMap } from "./map.js";
import { Microphone } from "./microphone.js";
import { showMonitors } from "./monitor.js";
import { asHeld, loadPNGs } from "./pngs.js";
import { setUpSender } from "./sender.js";
import { counted, duration, size } from "./words.js";

/** @import { Picture, State } from "./api.js" */

const pollMillis = 500;
const lateMillis = 3000;
const mostInputs = 4;

const stopped = { title: "The receiver has stopped", hint: "What it saved is in its folder." };
const silent = { title: "The receiver does not answer", hint: "It may be suspended or busy, or the connection to it may be down. What is shown may be out of date." };

/** The latest answer. @type {State | undefined} */
let state;
/** Why there is no later one. @type {typeof stopped | undefined} */
let absence;
/** Ends the wait between two polls. */
let wake = () => {};
const gallery = new Gallery(() => (absence ? show() : wake()));
const microphone = new Microphone();

/** Reports whether the answer was to what the user still wants. */
async function poll() {
  const { query } = gallery;
  const began = performance.now();
  const late = setTimeout(() => {
    absence ??= silent;
    show();
  }, lateMillis);
  const answer = await fetchState(query);
  await loadMap(answer?.chosen);
  clearTimeout(late);
  if (!answer) {
    absence = performance.now() - began < timeoutMillis / 2 ? stopped : silent;
  } else if (query === gallery.query) {
    [state, absence, gallery.chosen] = [answer, undefined, answer.chosen];
    loadPNGs(answer.chosen ? [answer.chosen, ...answer.pictures] : answer.pictures, show);
  } else {
    return false;
  }
  show();
  return true;
}

/**
 * Takes from a picture what only a receiver that answers can vouch for.
 * @param {Picture} picture
 * @returns {Picture}
 */
function asShown(picture) {
  return absence ? { ...asHeld(picture), listening: false, drawing: false, loading: false, unsaved: false, age_ms: undefined } : asHeld(picture);
}

function show() {
  const running = !absence;
  setText("#problem", absence ? `${absence.title}. ${absence.hint}` : (state?.failure ?? ""));
  microphone.enable(running);
  find("#open", HTMLButtonElement).disabled = find("#take", HTMLButtonElement).disabled = !running;
  showMonitors(running ? (state?.inputs ?? []) : []);

  const chosen = gallery.chosen && asShown(gallery.chosen);
  const staged = showStage(chosen, state?.inputs ?? [], absence?.title ?? "");
  if (staged) { // or else the image's load event comes back here, so that no word runs ahead of the pixels
    showDetails(chosen, running);
    showMap(chosen);
  }
  if (state) {
    showInputs(state, running);
    showLost(state.lost);
    gallery.show(state, asShown, running);
  }
}

/**
 * @param {State} state
 * @param {boolean} running
 */
function showInputs({ inputs, more_inputs }, running) {
  const items = inputs.slice(0, mostInputs).map((input) => {
    const down = running && !input.ended && Boolean(input.down);
    const packets = [size(input.bytes), counted(input.new_packets, "new packet"), input.forms?.at(-1)];
    const facts = [...(input.sound ? [`${duration(input.sound.seconds)} of sound`] : packets), input.ended && "ended", down && "closed, trying again"];
    const about = make("span", facts.filter(Boolean).join(" · "));
    about.className = "quiet";
    const item = make("li", make("i"), make("strong", input.name), " ", about);
    item.classList.toggle("ended", input.ended || !running);
    item.classList.toggle("down", down);
    return item;
  });
  const more = inputs.length + more_inputs - items.length;
  find("#inputs", HTMLElement).replaceChildren(...items, ...(more > 0 ? [make("li", `and ${more} more`)] : []));
}

/** @param {State["lost"]} lost */
function showLost({ packets, captures, few_packets_files: fragments }) {
  const parts = [packets && counted(packets, "packet"), captures && counted(captures, "capture"), fragments && counted(fragments, ".few.packets file")];
  const text = parts.filter(Boolean).join(", ");
  setText("#lost", text && `Lost while the folder was full or could not be written: ${text}.`);
}

setUpSender();
for (const event of ["load", "error"]) {
  find("#picture", HTMLImageElement).addEventListener(event, show);
}
for (;;) {
  if (await poll()) {
    await new Promise((resolve) => {
      wake = () => resolve(undefined);
      setTimeout(wake, pollMillis);
    });
  }
}
