// The cards of the latest pictures, and which of them is on the stage.

import { showPNG } from "./api.js";
import { find, setText } from "./dom.js";
import { counted, decibels, nameOf, percent } from "./words.js";

/** @typedef {import("./api.js").Picture} Picture */

/** Two stations on the air at once would otherwise take the stage in turns. */
const patienceMillis = 10_000;

export class Gallery {
  /** @type {Map<string, HTMLButtonElement>} */
  #cards = new Map();
  #follow = find("#follow", HTMLInputElement);
  #chosenID = "";
  #onChoice;

  /** @param {() => void} onChoice */
  constructor(onChoice) {
    this.#onChoice = onChoice;
    this.#follow.addEventListener("change", onChoice);
  }

  /**
   * Returns the picture for the stage.
   * @param {Picture[]} pictures
   * @returns {Picture | undefined}
   */
  choose(pictures) {
    let chosen = pictures.find((picture) => picture.id === this.#chosenID);
    if (!chosen || (this.#follow.checked && (chosen.complete || !chosen.file || chosen.age_ms > patienceMillis))) {
      const drawn = pictures.filter((picture) => picture.file);
      // A picture stays up until its successor has something to show.
      chosen = [...(drawn.length > 0 ? drawn : pictures)].sort((a, b) => lateness(a) - lateness(b))[0];
    }
    this.#chosenID = chosen?.id ?? "";
    return chosen;
  }

  /** @param {import("./api.js").State} state */
  show({ pictures, all }) {
    find("#gallery", HTMLElement).hidden = pictures.length < 2;
    setText("#gallery-title", all > pictures.length ? `The latest ${pictures.length} of ${counted(all, "picture")}` : counted(all, "picture"));
    for (const [id, card] of this.#cards) {
      if (!pictures.some((picture) => picture.id === id)) {
        card.remove();
        this.#cards.delete(id);
      }
    }
    for (const picture of pictures) {
      const card = this.#cards.get(picture.id) ?? this.#addCard(picture.id);
      card.ariaPressed = String(picture.id === this.#chosenID);
      card.classList.toggle("complete", picture.complete);
      card.classList.toggle("failed", Boolean(picture.problem));
      showPNG(find("img", HTMLImageElement, card), picture);
      setText("strong", nameOf(picture), card);
      setText(".quiet", summaryOf(picture), card);
    }
  }

  /** @param {string} id */
  #addCard(id) {
    const card = find("button", HTMLButtonElement, document.importNode(find("#card", HTMLTemplateElement).content, true));
    card.addEventListener("click", () => {
      this.#chosenID = id;
      this.#follow.checked = false;
      this.#onChoice();
    });
    find("#cards", HTMLElement).prepend(card);
    this.#cards.set(id, card);
    return card;
  }
}

/**
 * A picture that is still growing goes before a complete one heard about as lately.
 * @param {Picture} picture
 */
function lateness(picture) {
  return picture.age_ms + (picture.complete ? patienceMillis : 0);
}

/** @param {Picture} picture */
function summaryOf(picture) {
  if (picture.problem) {
    return picture.file ? "Damaged" : "No picture";
  }
  if (picture.sound) {
    return `${percent(picture.sound.heard)} at ${decibels(picture.sound.snr_db, 0)}`;
  }
  return picture.complete ? "Complete" : `${picture.packets} of ${counted(picture.needed, "packet")}`;
}
