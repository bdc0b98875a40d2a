// The form that holds all the controls, with its switches and parameters.

import { settingOf } from "./address.js";
import { currentLevel, currentValue } from "./channel.js";
import { find, onClick, onShortcut } from "./dom.js";

/** The server need not hear of these. */
const PAGE_ONLY = ["segments", "wipe", "left", "right", "split"];

const form = find("#controls", HTMLFormElement);

/** @param {string} name */
function input(name) {
  return find(`[name="${name}"]`, HTMLInputElement, form);
}

/** Returns what the server needs to make a frame, but for the source and the scheme. */
export function frameQuery() {
  const query = new URLSearchParams({ [currentLevel().name]: String(currentValue()) });
  for (const [name, value] of new FormData(form)) {
    // An empty field takes its default.
    if (!PAGE_ONLY.includes(name) && value !== "") {
      query.set(name, String(value));
    }
  }
  return query;
}

export function formSettings() {
  return [...form.querySelectorAll("[name]")].flatMap(settingOf);
}

/** Returns the level up to which the schemes with parity are made to lose nothing, or NaN. */
export function designLevel() {
  const { design } = currentLevel();
  return design ? input(design).valueAsNumber : NaN;
}

/** Lets the style sheets know which switches are on. */
export function reflectSwitches() {
  for (const name of ["repair", "errors", "segments", "subbands", "wipe"]) {
    const box = input(name);
    const applies = !box.closest(".imx .for-picture");
    document.body.classList.toggle(name, box.checked && applies);
  }
}

function resetParameters() {
  const parameters = find("#parameters", HTMLElement);
  parameters.querySelectorAll("input").forEach((field) => (field.value = field.defaultValue));
  parameters.querySelectorAll("option").forEach((option) => (option.selected = option.defaultSelected));
}

function toggleParameters() {
  const parameters = find("#parameters", HTMLElement);
  parameters.hidden = !parameters.hidden;
  find("#show-parameters", HTMLElement).setAttribute("aria-expanded", String(!parameters.hidden));
}

/** @param {string} key */
function pressControl(key) {
  for (const control of form.querySelectorAll("[aria-keyshortcuts]")) {
    // A hidden control has no offsetParent.
    if (control instanceof HTMLElement && control.offsetParent && control.getAttribute("aria-keyshortcuts") === key) {
      control.click();
    }
  }
}

/** @param {() => void} onChange */
export function startControls(onChange) {
  // An emptied field shows the default that it takes.
  form.querySelectorAll("input").forEach((field) => (field.placeholder ||= field.type === "number" ? field.defaultValue : ""));
  form.addEventListener("change", onChange);
  form.addEventListener("submit", (event) => event.preventDefault());
  onClick("#new-noise", () => {
    const seed = input("seed");
    seed.valueAsNumber = (seed.valueAsNumber || 0) + 1;
    onChange();
  });
  onClick("#reset", () => {
    resetParameters();
    onChange();
  });
  onClick("#show-parameters", toggleParameters);
  onShortcut(pressControl);
}
