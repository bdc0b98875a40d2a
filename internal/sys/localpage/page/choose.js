// The three ways to bring a file: the button, a drop and a paste.

import { find, onClick } from "./dom.js";

/** @param {(file: File) => void} open */
export function acceptFiles(open) {
  const chooser = find("#file", HTMLInputElement);
  const hint = find("#drop-hint", HTMLElement);
  /** @param {FileList | null | undefined} files */
  const openFirst = (files) => {
    if (files?.length) {
      open(files[0]);
    }
  };

  onClick("#open", () => chooser.click());
  chooser.addEventListener("change", () => {
    openFirst(chooser.files);
    // Otherwise choosing the same file again would be no change.
    chooser.value = "";
  });
  document.addEventListener("paste", (event) => openFirst(event.clipboardData?.files));
  document.addEventListener("dragover", (event) => {
    event.preventDefault();
    hint.hidden = !event.dataTransfer?.types.includes("Files");
  });
  document.addEventListener("dragleave", (event) => {
    if (!event.relatedTarget) {
      hint.hidden = true;
    }
  });
  document.addEventListener("drop", (event) => {
    event.preventDefault();
    hint.hidden = true;
    openFirst(event.dataTransfer?.files);
  });
}
