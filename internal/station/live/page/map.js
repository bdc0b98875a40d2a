// The map of a picture's packets: a cell for each number, or for a run of them.

import { fetchNumbers } from "./api.js";
import { find, make, setText } from "./dom.js";
import { counted } from "./words.js";

const map = find("#map", HTMLElement);
const mostRows = 11;
const columnChoices = [20, 25, 30];
const mostCells = mostRows * Math.max(...columnChoices);

/** The packets that are drawn. */
let mapped = { id: "", packets: 0, any: false };

/** @param {import("./api.js").Picture | undefined} picture */
export async function loadMap(picture) {
  if (!picture || picture.sound || (picture.id === mapped.id && picture.packets === mapped.packets)) {
    return;
  }
  const numbers = await fetchNumbers(picture);
  if (numbers) {
    mapped = { id: picture.id, packets: picture.packets, any: numbers.length > 0 };
    draw(picture, numbers);
  }
}

/** @param {import("./api.js").Picture | undefined} picture */
export function showMap(picture) {
  find("#packets", HTMLElement).hidden = picture?.id !== mapped.id || !mapped.any;
}

/**
 * @param {import("./api.js").Picture} picture
 * @param {number[]} numbers of its packets, rising
 */
function draw(picture, numbers) {
  const heardUpTo = (numbers.at(-1) ?? -1) + 1;
  const span = heardUpTo + picture.missing;
  const run = Math.max(1, Math.ceil(span / mostCells));
  const counts = new Array(Math.ceil(span / run)).fill(0);
  for (const number of numbers) {
    counts[Math.floor(number / run)]++;
  }

  // Cells are kept from one call to the next, so that a new packet fades in.
  while (map.children.length > counts.length) {
    map.lastChild?.remove();
  }
  while (map.children.length < counts.length) {
    map.append(make("i"));
  }
  map.querySelectorAll("i").forEach((cell, i) => {
    const first = i * run;
    if (counts[i] === 0) {
      cell.className = first < heardUpTo ? "gap" : "";
    } else {
      cell.className = counts[i] === run ? "in" : "some";
    }
    cell.style.setProperty("--share", `${(100 * counts[i]) / run}%`);
    cell.title = run === 1 ? `packet ${first}` : `${counts[i]} of packets ${first} to ${first + run - 1}`;
  });
  map.style.setProperty("--columns", String(columnChoices.find((columns) => counts.length <= columns * mostRows)));
  map.ariaLabel = `${counted(numbers.length, "packet")} received, ${heardUpTo - numbers.length} missed`;
  setText("#scale", run === 1 ? "" : `${run} to a square`);
}
