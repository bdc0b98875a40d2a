// Keeps the view in the page's address, so that it can be reloaded and passed on.

import { find, onClick, setText } from "./dom.js";

/**
 * @typedef {object} Setting one name in the address
 * @property {string} name
 * @property {string} label as on the page
 * @property {string} wanted what its value must be, in words
 * @property {() => string | undefined} get nothing while it has its default
 * @property {(text: string) => boolean} set changes nothing, and returns false, for a bad value
 */

// Browsers limit how often an address may change.
const WRITE_AFTER_MS = 300;
const COPIED_MS = 2000;
const LONGEST_QUOTE = 40;

/** @param {string} text from the address */
export function quote(text) {
  return `“${text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text}”`;
}

/** @param {string[]} items */
export function anyOf(items) {
  return new Intl.ListFormat("en-GB", { type: "disjunction" }).format(items);
}

/**
 * Is Number, but for blank text.
 * @param {string} text
 */
export function toNumber(text) {
  return text.trim() ? Number(text) : NaN;
}

/** @param {HTMLInputElement | HTMLSelectElement} control */
function namesOf({ name, labels, ariaLabel }) {
  const words = [...(labels?.[0]?.childNodes ?? [])].find((node) => node instanceof Text);
  return { name, label: words?.data.trim() ?? ariaLabel ?? name };
}

/**
 * @param {HTMLInputElement} box
 * @returns {Setting}
 */
function switchSetting(box) {
  return {
    ...namesOf(box),
    wanted: "on or off",
    get: () => (box.checked === box.defaultChecked ? undefined : box.checked ? "on" : "off"),
    set(text) {
      const sound = ["", "on", "off"].includes(text);
      box.checked = sound ? text !== "off" : box.checked;
      return sound;
    },
  };
}

/**
 * @param {HTMLInputElement} field
 * @returns {Setting}
 */
function numberSetting(field) {
  const whole = !field.step;
  const range = field.max ? `from ${field.min} to ${field.max}` : `of ${field.min} or more`;
  return {
    ...namesOf(field),
    wanted: `a ${whole ? "whole number" : "number"} ${range}`,
    get: () => (field.value && field.value !== field.defaultValue ? field.value : undefined),
    set(text) {
      const x = toNumber(text);
      const sound = x >= Number(field.min) && x <= Number(field.max || Number.MAX_VALUE) && (!whole || /^\d+$/.test(text));
      // A seed may have more digits than a Number holds.
      field.value = !sound ? field.value : whole ? text : String(x);
      return sound;
    },
  };
}

/**
 * @param {HTMLSelectElement} menu
 * @returns {Setting}
 */
function menuSetting(menu) {
  const values = [...menu.options].map((option) => option.value);
  return {
    ...namesOf(menu),
    wanted: anyOf(values),
    get: () => (menu.selectedOptions[0].defaultSelected ? undefined : menu.value),
    set(text) {
      const sound = values.includes(text);
      menu.value = sound ? text : menu.value;
      return sound;
    },
  };
}

/**
 * @param {Element} control a named input or select
 * @returns {Setting[]}
 */
export function settingOf(control) {
  if (control instanceof HTMLInputElement) {
    return [control.type === "checkbox" ? switchSetting(control) : numberSetting(control)];
  }
  return control instanceof HTMLSelectElement ? [menuSetting(control)] : [];
}

/** The address with which the page was loaded. Each name is taken from it once. */
export class Link {
  #unread = new URLSearchParams(location.search);
  /** @type {string[]} */
  #faults = [];

  /** @param {string} name */
  take(name) {
    const [text, ...repeats] = this.#unread.getAll(name);
    if (repeats.length) {
      this.#faults.push(`${name} is given more than once`);
    }
    this.#unread.delete(name);
    return /** @type {string | undefined} */ (text);
  }

  /**
   * @param {Setting} setting
   * @returns {boolean} whether the link names it
   */
  restore({ name, label, wanted, set }) {
    const text = this.take(name);
    if (text !== undefined && !set(text)) {
      this.#faults.push(`${quote(label)} is ${quote(text)}, but must be ${wanted}`);
    }
    return text !== undefined;
  }

  /** Returns what was wrong with the link, or "". */
  complaint() {
    const strays = [...new Set(this.#unread.keys())].map((name) => `${quote(name)} is no setting of this view`);
    const faults = [...this.#faults, ...strays];
    return faults.length ? `Part of the link was ignored: ${faults.join("; ")}.` : "";
  }
}

/** @param {Pick<Setting, "name" | "get">[]} settings */
export function queryOf(settings) {
  const query = new URLSearchParams();
  for (const { name, get } of settings) {
    const text = get();
    if (text !== undefined) {
      query.set(name, text);
    }
  }
  return `?${query.toString().replaceAll("%2C", ",")}`;
}

/**
 * @param {() => Pick<Setting, "name" | "get">[]} settings
 * @returns {() => void} to be called after each change
 */
export function keepAddress(settings) {
  const write = () => history.replaceState(null, "", queryOf(settings()));
  const label = find("#copy-link", HTMLElement).textContent ?? "";
  onClick("#copy-link", async () => {
    write();
    const copied = await navigator.clipboard.writeText(location.href).then(() => true, () => false);
    setText("#copy-link", copied ? "Copied" : "Copy the address");
    setTimeout(() => setText("#copy-link", label), COPIED_MS);
  });

  // The first change is written at once, so that a quick reload keeps it.
  let resting = false;
  let behind = false;
  const changed = () => {
    behind = resting;
    if (!resting) {
      write();
      resting = true;
      setTimeout(() => {
        resting = false;
        if (behind) {
          changed();
        }
      }, WRITE_AFTER_MS);
    }
  };
  return changed;
}
