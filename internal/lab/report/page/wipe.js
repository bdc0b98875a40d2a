// Opens a reconstruction at full size, with a wipe against the original.
// Without this script each one is a plain link to its file.

/**
 * @template {Element} T
 * @param {Element | null} element
 * @param {new () => T} type
 * @returns {T}
 */
function must(element, type) {
  if (!(element instanceof type)) throw new Error(`the page lacks a ${type.name}`);
  return element;
}

/** @param {string} id */
const byId = (id) => must(document.getElementById(id), HTMLElement);

const dialog = must(byId("wipe"), HTMLDialogElement);
const position = must(byId("position"), HTMLInputElement);
const zoom = must(byId("zoom"), HTMLSelectElement);
const viewport = byId("viewport");
const stage = byId("stage");

/** @type {HTMLAnchorElement} The cell of the grid that the dialog shows. */
let current;
let zoomIsChosen = false;

const currentGrid = () => must(current.closest(".reconstructions"), HTMLElement);

/** @param {HTMLAnchorElement} cell */
function show(cell) {
  current = cell;
  byId("wipe-title").textContent = cell.dataset.title ?? "";
  byId("wipe-scores").textContent = must(cell.querySelector(".scores"), HTMLElement).textContent;
  must(byId("received"), HTMLImageElement).src = cell.href;
  must(byId("original"), HTMLImageElement).src = currentGrid().dataset.original ?? "";
}

/** @param {number} offset Moves among the cells that are not hidden, round and round. */
function step(offset) {
  const cells = [...currentGrid().querySelectorAll("a.cell")]
    .map((cell) => must(cell, HTMLAnchorElement))
    .filter((cell) => cell.offsetParent !== null);
  show(cells[(cells.indexOf(current) + offset + cells.length) % cells.length]);
}

function applyZoom() {
  const width = Number(currentGrid().dataset.width);
  const height = Number(currentGrid().dataset.height);
  // Until the user chooses, both edges of the picture are in reach.
  if (!zoomIsChosen) zoom.value = width > viewport.clientWidth ? "fit" : "1";
  const fit = Math.min(viewport.offsetWidth / width, viewport.offsetHeight / height);
  const scale = zoom.value === "fit" ? fit : Number(zoom.value);
  stage.style.width = `${Math.max(1, Math.floor(width * scale))}px`;
  stage.style.height = `${Math.max(1, Math.floor(height * scale))}px`;
  stage.classList.toggle("enlarged", scale > 1);
  stage.classList.toggle("overflowing", stage.offsetWidth > viewport.offsetWidth);
  viewport.scrollTo((stage.offsetWidth - viewport.clientWidth) / 2, (stage.offsetHeight - viewport.clientHeight) / 2);
}

/** @param {number} percent How much of the original shows, from the left. */
function wipeTo(percent) {
  position.valueAsNumber = percent;
  stage.style.setProperty("--position", `${Math.min(100, Math.max(0, percent))}%`);
}

/** @param {PointerEvent} event */
function wipeToPointer(event) {
  const box = stage.getBoundingClientRect();
  wipeTo((100 * (event.clientX - box.left)) / box.width);
}

document.addEventListener("click", (event) => {
  const cell = event.target instanceof Element ? event.target.closest("a.cell") : null;
  if (!(cell instanceof HTMLAnchorElement) || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  show(cell);
  dialog.showModal();
  wipeTo(50);
  applyZoom();
});

stage.addEventListener("pointerdown", (event) => {
  const pans = event.pointerType === "touch" && stage.classList.contains("overflowing") && event.target !== byId("divider");
  if (pans) return;
  stage.setPointerCapture(event.pointerId);
  wipeToPointer(event);
});
stage.addEventListener("pointermove", (event) => {
  if (stage.hasPointerCapture(event.pointerId)) wipeToPointer(event);
});
position.addEventListener("input", () => wipeTo(position.valueAsNumber));
zoom.addEventListener("change", () => {
  zoomIsChosen = true;
  applyZoom();
});
window.addEventListener("resize", () => {
  if (dialog.open) applyZoom();
});

byId("previous").addEventListener("click", () => step(-1));
byId("next").addEventListener("click", () => step(1));
byId("close").addEventListener("click", () => dialog.close());
dialog.addEventListener("keydown", (event) => {
  if (event.key !== "PageUp" && event.key !== "PageDown") return;
  event.preventDefault();
  step(event.key === "PageUp" ? -1 : 1);
});
dialog.addEventListener("close", () => current.focus());
