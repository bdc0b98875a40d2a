// Turns a picture into sound, and plays it.

import { acceptFiles } from "./choose.js";
import { find, make, onClick, setText } from "./dom.js";
import { counted, decibels } from "./words.js";

/**
 * @typedef {object} Facts
 * @property {number} width
 * @property {number} height
 * @property {{snr_db: number, psnr: number}[]} forecasts
 */

const panel = find("#sender", HTMLElement);
const seconds = find("#seconds", HTMLInputElement);
const callsign = find("#callsign", HTMLInputElement);
const preview = find("#preview", HTMLImageElement);
const player = find("#player", HTMLAudioElement);
const play = find("#play", HTMLButtonElement);
const save = find("#save-sound", HTMLAnchorElement);
const played = find("#played", HTMLProgressElement);
const typingMillis = 500;

/** @type {File | undefined} */
let picture;
let encoding = new AbortController();

export function setUpSender() {
  acceptFiles(open);
  const camera = find("#camera", HTMLInputElement);
  onClick("#take", () => camera.click());
  camera.addEventListener("change", () => camera.files?.length && open(camera.files[0]));
  seconds.addEventListener("input", () => encode(typingMillis));
  callsign.addEventListener("input", () => encode(typingMillis));
  preview.addEventListener("error", () => (preview.hidden = true)); // the station reads more formats than a browser
  onClick("#close-sender", () => {
    discard();
    panel.hidden = true;
  });
  onClick("#play", () => (player.paused ? start() : player.pause()));
  for (const event of ["play", "pause", "emptied", "timeupdate"]) {
    player.addEventListener(event, showPlayer);
  }
}

/** @param {File} file */
function open(file) {
  picture = file;
  URL.revokeObjectURL(preview.src);
  Object.assign(preview, { src: URL.createObjectURL(file), hidden: false });
  setText("#sender-title", file.name);
  panel.hidden = false;
  panel.scrollIntoView({ block: "nearest" });
  encode(0);
}

/** Drops the sound at once, so that what is played is never older than the form. */
function discard() {
  encoding.abort();
  encoding = new AbortController();
  URL.revokeObjectURL(player.src);
  player.removeAttribute("src");
  player.load();
  play.disabled = save.hidden = find("#forecast", HTMLElement).hidden = true;
  setText("#sender-problem", "");
}

/** @param {number} delay in milliseconds */
async function encode(delay) {
  discard();
  const { signal } = encoding;
  setText("#sender-about", "Making the sound…");
  await new Promise((resolve) => setTimeout(resolve, delay));
  let problem;
  try {
    const query = new URLSearchParams({ seconds: seconds.value, callsign: callsign.value.trim() });
    const response = await fetch(`api/transmission?${query}`, { method: "POST", body: picture, signal });
    if (response.ok) {
      offer(await response.blob(), JSON.parse(response.headers.get("Imgmux-Facts") ?? ""));
      return;
    }
    problem = await response.text();
  } catch {
    problem = "The receiver has stopped, or the file can no longer be read.";
  }
  if (!signal.aborted) {
    setText("#sender-about", "");
    setText("#sender-problem", problem);
  }
}

/**
 * @param {Blob} wav
 * @param {Facts} facts
 */
function offer(wav, { width, height, forecasts }) {
  player.src = URL.createObjectURL(wav);
  Object.assign(save, { href: player.src, download: `${picture?.name.replace(/\.[^.]*$/, "")}.wav`, hidden: false });
  play.disabled = find("#forecast", HTMLElement).hidden = false;
  setText("#sender-about", `${width}×${height} in ${counted(seconds.valueAsNumber, "second")} of sound`);
  find("#snrs", HTMLElement).replaceChildren(make("th", "SNR"), ...forecasts.map((f) => make("td", decibels(f.snr_db, 0))));
  find("#psnrs", HTMLElement).replaceChildren(make("th", "PSNR"), ...forecasts.map((f) => make("td", f.psnr.toFixed(1))));
}

/** A transmission always starts from its beginning. */
function start() {
  player.currentTime = 0;
  player.play().catch((/** @type {Error} */ error) => {
    if (error.name !== "AbortError") {
      setText("#sender-problem", `The sound could not be played: ${error.message}`);
    }
  });
}

function showPlayer() {
  setText("#play", player.paused ? "Play" : "Stop");
  seconds.disabled = callsign.disabled = !player.paused;
  played.value = player.paused ? 0 : player.currentTime / player.duration || 0;
}
