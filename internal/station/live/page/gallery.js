// The cards of the folder's pictures, a page at a time, and the choice of one for the stage.

import { keyOf } from "./api.js";
import { find, onClick, setText } from "./dom.js";
import { showPNG } from "./pngs.js";
import { verdictOn } from "./verdict.js";
import { counted, numberOf, placeOf } from "./words.js";

/** @import { Picture, Sender, State } from "./api.js" */

export class Gallery {
  /** The picture for the stage. @type {Picture | undefined} */
  chosen;
  /** 0 stands for the chosen picture's. */
  #page = 0;
  /** The headings, gaps and cards that are shown. @type {Map<string, HTMLElement>} */
  #tiles = new Map();
  #follow = find("#follow", HTMLInputElement);
  #pages = find("#pages", HTMLSelectElement);
  #senders = find("#senders", HTMLSelectElement);
  #onChoice;

  /** @param {() => void} onChoice */
  constructor(onChoice) {
    this.#onChoice = onChoice;
    this.#follow.addEventListener("change", () => this.#turnTo(this.#follow.checked ? 0 : this.#page));
    this.#pages.addEventListener("change", () => this.#turnTo(Number(this.#pages.value)));
    this.#senders.addEventListener("change", () => {
      this.#turnTo(Number(this.#senders.value));
      this.#senders.selectedIndex = 0;
    });
    const shown = () => this.#page || Number(this.#pages.value);
    onClick("#earlier", () => this.#turnTo(Math.max(1, shown() - 1)));
    onClick("#later", () => this.#turnTo(Math.min(this.#pages.length, shown() + 1)));
  }

  /** What to ask the station for. */
  get query() {
    return `follow=${this.#follow.checked}&page=${this.#page}&${this.chosen ? keyOf(this.chosen) : ""}`;
  }

  /** @param {number} page */
  #turnTo(page) {
    this.#page = page;
    this.#onChoice();
  }

  /**
   * @param {State} state
   * @param {(picture: Picture) => Picture} asShown
   * @param {boolean} running whether the receiver answers
   */
  show(state, asShown, running) {
    find("#gallery", HTMLElement).hidden = state.all === 0 || (state.all === 1 && !state.senders[0].has_track);
    setText("#gallery-title", `${counted(state.all, "picture")} in the folder`);
    this.#follow.disabled = !running;
    find("#pager", HTMLElement).hidden = !running || state.pages === 1;
    this.#showPager(state);

    const old = this.#tiles;
    this.#tiles = new Map();
    /** @type {(template: string, key: string) => HTMLElement} */
    const tile = (template, key) => {
      const element = old.get(template + key) ?? find("*", HTMLElement, document.importNode(find(template, HTMLTemplateElement).content, true));
      this.#tiles.set(template + key, element);
      return element;
    };
    for (const sender of state.senders) {
      const pictures = state.pictures.filter((picture) => picture.sender === sender.name);
      if (pictures.length > 0) {
        showSender(tile("#sender-heading", sender.name), sender, pictures[0].callsign ?? "", running);
      }
      for (const picture of pictures) {
        if (picture.gap) {
          showGap(tile("#gap", keyOf(picture)), picture.gap, picture.labels?.number ?? 0);
        }
        const card = tile("#card", keyOf(picture));
        showCard(card, asShown(picture));
        card.ariaPressed = String(this.chosen !== undefined && keyOf(picture) === keyOf(this.chosen));
        card.onclick = () => this.#choose(picture, state.page);
      }
    }
    arrange(find("#cards", HTMLElement), [...this.#tiles.values()]);
  }

  /**
   * @param {Picture} picture
   * @param {number} page
   */
  #choose(picture, page) {
    this.chosen = picture;
    this.#follow.checked = false;
    find("#stage", HTMLElement).scrollIntoView({ block: "nearest" });
    this.#turnTo(page);
  }

  /** @param {State} state */
  #showPager({ page, pages, senders }) {
    find("#earlier", HTMLButtonElement).disabled = page === 1;
    find("#later", HTMLButtonElement).disabled = page === pages;
    // A list that is open must not be rebuilt or reset at every poll.
    if (this.#pages.length !== pages || this.#pages.dataset.shown !== String(page)) {
      this.#pages.dataset.shown = String(page);
      this.#pages.replaceChildren(...Array.from({ length: pages }, (_, i) => new Option(`Page ${i + 1} of ${pages}`, String(i + 1))));
      this.#pages.value = String(page);
    }
    const listed = senders.map((sender) => `${sender.name} ${sender.page}`).join();
    if (this.#senders.dataset.shown !== listed) {
      this.#senders.dataset.shown = listed;
      this.#senders.hidden = senders.length < 2;
      this.#senders.replaceChildren(new Option("Go to a sender", "0"), ...senders.map((sender) => new Option(nameOf(sender), String(sender.page))));
    }
  }
}

/**
 * Moves only the elements that are out of place, since moving one takes its focus and breaks a click.
 * @param {HTMLElement} parent
 * @param {Element[]} children
 */
function arrange(parent, children) {
  [...parent.children].filter((child) => !children.includes(child)).forEach((child) => child.remove());
  children.forEach((child, i) => {
    if (parent.children[i] !== child) {
      parent.insertBefore(child, parent.children[i] ?? null);
    }
  });
}

/** @param {Sender} sender */
function nameOf(sender) {
  return sender.name || "No callsign";
}

/**
 * @param {HTMLElement} heading
 * @param {Sender} sender
 * @param {string} callsign of one of its pictures, which has the strokes that a file's name cannot
 * @param {boolean} running
 */
function showSender(heading, sender, callsign, running) {
  setText("h4", callsign && callsign.replaceAll("/", "-") === sender.name ? callsign : nameOf(sender), heading);
  setText(".quiet", counted(sender.pictures, "picture") + (sender.missing ? `, and ${counted(sender.missing, "number")} missing` : ""), heading);
  find(".track", HTMLElement, heading).hidden = !running || !sender.has_track;
  for (const format of ["gpx", "kml"]) {
    const href = `api/track?${new URLSearchParams({ sender: sender.name, format })}`;
    Object.assign(find(`.${format}`, HTMLAnchorElement, heading), { href, download: `${sender.name || "track"}.${format}` });
  }
}

/**
 * One tile stands for a whole run of numbers, however long a sender makes it.
 * @param {HTMLElement} tile
 * @param {number} missing
 * @param {number} next the number after them
 */
function showGap(tile, missing, next) {
  const text = missing === 1 ? `No. ${next - 1} is missing` : `Nos. ${next - missing} to ${next - 1} are missing`;
  if (tile.textContent !== text) {
    tile.textContent = text;
  }
}

/**
 * @param {HTMLElement} card
 * @param {Picture} picture
 */
function showCard(card, picture) {
  card.classList.toggle("complete", picture.complete);
  card.classList.toggle("failed", Boolean(picture.problem));
  showPNG(find("img", HTMLImageElement, card), picture);
  setText("strong", numberOf(picture) || picture.id.slice(0, 6), card);
  setText(".progress", verdictOn(picture).short, card);
  setText(".caption", picture.labels?.caption ?? "", card);
  setText(".position", placeOf(picture, 3), card);
}
