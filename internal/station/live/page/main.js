// Polls the station and shows what it has.

import { fetchNumbers, fetchState } from "./api.js";
import { showDetails, showStage } from "./details.js";
import { find, make, setText } from "./dom.js";
import { Gallery } from "./gallery.js";
import { showMap } from "./map.js";
import { Microphone } from "./microphone.js";
import { showMonitors } from "./monitor.js";
import { setUpSender } from "./sender.js";
import { counted, duration, size } from "./words.js";

const pollMillis = 500;
const mostInputs = 4;

/** Ends the wait between two polls. */
let wake = () => {};
const gallery = new Gallery(() => wake());
const microphone = new Microphone();
/** Names the picture and the packets that the map shows. */
let mapped = "";

async function refresh() {
  const state = await fetchState();
  document.body.classList.toggle("stopped", !state);
  setText("#problem", state ? state.failure : "The receiver has stopped. All that it heard is in its folder.");
  microphone.enable(Boolean(state));
  find("#open", HTMLButtonElement).disabled = find("#take", HTMLButtonElement).disabled = !state;
  showMonitors(state?.inputs ?? []);
  if (!state) {
    setText("#waiting-title", "The receiver has stopped");
    setText("#waiting-hint", "");
    return;
  }
  const chosen = gallery.choose(state.pictures);
  if (chosen && !chosen.sound && mapped !== `${chosen.id} ${chosen.packets}`) {
    showMap(chosen, await fetchNumbers(chosen));
    mapped = `${chosen.id} ${chosen.packets}`;
  }
  showInputs(state.inputs);
  showStage(chosen, state.inputs);
  showDetails(chosen);
  gallery.show(state);
}

/** @param {import("./api.js").Input[]} inputs */
function showInputs(inputs) {
  const shown = [...inputs].sort((a, b) => Number(a.ended) - Number(b.ended)).slice(0, mostInputs);
  const items = shown.map((input) => {
    const trouble = input.ended ? "ended" : input.down && "closed, trying again";
    const packets = [size(input.bytes), counted(input.new_packets, "packet"), input.forms?.at(-1)];
    const facts = [...(input.sound ? [`${duration(input.sound.seconds)} of sound`] : packets), trouble];
    const about = make("span", facts.filter(Boolean).join(" · "));
    about.className = "quiet";
    const item = make("li", make("i"), make("strong", input.name), " ", about);
    item.classList.toggle("ended", input.ended);
    item.classList.toggle("down", !input.ended && Boolean(input.down));
    return item;
  });
  if (inputs.length > shown.length) {
    items.push(make("li", `and ${inputs.length - shown.length} more`));
  }
  find("#inputs", HTMLElement).replaceChildren(...items);
}

setUpSender();
for (;;) {
  await refresh();
  await new Promise((resolve) => {
    wake = () => resolve(undefined);
    setTimeout(wake, pollMillis);
  });
}
