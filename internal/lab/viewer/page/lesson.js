// Shows what one flipped bit does to a line in each of the two codes of toycode.js.

import { find, make, setText } from "./dom.js";
import { LINE, SHAPE_BITS, WORDS, huffman, multiplexed, send } from "./toycode.js";

/** @import { Code, Word } from "./toycode.js" */

const GREYS = ["#eceef2", "#b4b9c4", "#7d8493", "#4b505c", "#191b21"];
const FIRST_FLIP = 1;

const chooser = find("#lesson-flip", HTMLInputElement);

/** @param {number} shade */
function makeBlock(shade) {
  const block = make("span");
  block.style.background = GREYS[shade];
  return block;
}

/**
 * @param {Word} word
 * @param {number} block
 * @param {number} allBits
 */
function makeRibbon({ shade, start, end }, block, allBits) {
  const top = [start, end].map((bit) => `${(100 * bit) / allBits}% 0`);
  const bottom = [block + 1, block].map((edge) => `${(100 * edge) / LINE.length}% 100%`);
  const ribbon = make("span");
  ribbon.style.clipPath = `polygon(${[...top, ...bottom].join()})`;
  ribbon.classList.toggle("wrong", shade !== LINE[block]);
  return ribbon;
}

/** @param {Code} code */
function meanWrong(code) {
  const counts = Array.from({ length: SHAPE_BITS }, (_, flipped) => send(code, flipped).wrong);
  return counts.reduce((sum, count) => sum + count) / SHAPE_BITS;
}

/**
 * @param {HTMLElement} root
 * @param {Code} code
 * @param {number} flipped
 */
function drawCase(root, code, flipped) {
  const { bits, words, wrong } = send(code, flipped);
  const cells = bits.map(({ value, shape }, place) => {
    const cell = make("span", value);
    cell.className = shape === undefined ? "detail" : "shape";
    cell.classList.toggle("word-start", words.some((word) => word.start === place));
    cell.classList.toggle("flipped", shape === flipped);
    if (shape !== undefined) {
      cell.addEventListener("click", () => flip(shape));
    }
    return cell;
  });
  find(".bits", HTMLElement, root).replaceChildren(...cells);

  find(".ribbons", HTMLElement, root).replaceChildren(...words.map((word, block) => makeRibbon(word, block, bits.length)));
  const received = words.map((word) => makeBlock(word.shade));
  received.forEach((block, place) => block.classList.toggle("wrong", words[place].shade !== LINE[place]));
  find(".strip", HTMLElement, root).replaceChildren(...LINE.map(makeBlock), ...received, ...LINE.map(makeBlock));
  const mean = meanWrong(code).toFixed(1);
  setText(".verdict", `${wrong} of ${LINE.length} blocks wrong; ${mean} on average over all shape bits.`, root);
}

/** @param {number} flipped */
function flip(flipped) {
  chooser.valueAsNumber = flipped;
  drawCase(find("#lesson-huffman", HTMLElement), huffman, flipped);
  drawCase(find("#lesson-mux", HTMLElement), multiplexed, flipped);
}

export function startLesson() {
  for (const [shade, word] of WORDS.entries()) {
    const swatch = Object.assign(makeBlock(shade), { className: "swatch" });
    find("#lesson-code", HTMLElement).append(make("span", swatch, word));
  }
  chooser.max = String(SHAPE_BITS - 1);
  chooser.addEventListener("input", () => flip(chooser.valueAsNumber));
  flip(FIRST_FLIP);
}
