// One zoom and one position for all the panels. Positions are shares of the picture's frame.

import { find, onClick, onShortcut, setText } from "./dom.js";

/** @import { Setting } from "./address.js" */

const MOST_ZOOM = 32;
const CLICK_ZOOM = 3;
const ZOOM_STEP = Math.SQRT2;
const ZOOM_PER_WHEEL_PIXEL = 1.003;
const PAN_STEP = 0.1;
/** A pointer that moves farther while it is down is dragging, in pixels. */
const CLICK_SLACK = 4;
/** The wipe's edge lies over the pictures, and is zoomed with them. */
const FRAMES = ".viewport, #wipe";

/** @type {Record<string, [number, number] | undefined>} */
const arrows = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

const panels = find("#panels", HTMLElement);
const view = { zoom: 1, left: 0, top: 0 };
let picture = { width: 1, height: 1 };
let onMove = () => {};
let pressed = { x: 0, y: 0 };

/**
 * @param {number} value
 * @param {number} least
 * @param {number} most
 */
export function clamp(value, least, most) {
  return Math.min(Math.max(value, least), most);
}

/** Shows square pixels only where they are large enough to be told apart. */
function chooseSmoothing() {
  const frame = panels.querySelector(".viewport");
  if (frame) {
    const scale = Math.min(frame.clientWidth / picture.width, frame.clientHeight / picture.height);
    panels.classList.toggle("magnified", scale * view.zoom * devicePixelRatio >= 2);
  }
}

/**
 * Moves the view by shares of a viewport, as far as the picture reaches.
 * @param {number} right
 * @param {number} down
 */
function pan(right, down) {
  const farthest = 1 - 1 / view.zoom;
  view.left = clamp(view.left + right / view.zoom, 0, farthest);
  view.top = clamp(view.top + down / view.zoom, 0, farthest);
  for (const [name, value] of Object.entries(view)) {
    panels.style.setProperty(`--${name}`, String(value));
  }
  onMove();
}

/**
 * Zooms so that the point (x, y) of a viewport stays where it is.
 * @param {number} factor
 */
function zoomBy(factor, x = 0.5, y = 0.5) {
  const before = view.zoom;
  view.zoom = before * factor < 1.001 ? 1 : Math.min(before * factor, MOST_ZOOM);
  const growth = view.zoom / before - 1;
  pan(x * growth, y * growth);
  panels.classList.toggle("zoomed", view.zoom > 1);
  setText("#zoom-level", view.zoom > 1 ? `${Number(view.zoom.toFixed(1))}×` : "");
  chooseSmoothing();
}

/** @param {Event} event */
function viewportOf(event, selector = ".viewport") {
  return event.target instanceof Element ? event.target.closest(selector) : null;
}

/**
 * @param {MouseEvent} event
 * @param {number} factor
 */
function zoomAtPointer(event, factor) {
  const box = viewportOf(event, FRAMES)?.getBoundingClientRect();
  if (box) {
    event.preventDefault();
    zoomBy(factor, (event.clientX - box.left) / box.width, (event.clientY - box.top) / box.height);
  }
}

/** @param {WheelEvent} event */
function onWheel(event) {
  // Until a picture is clicked the wheel scrolls the page. A touchpad's pinch sets ctrlKey.
  if (event.ctrlKey || document.activeElement?.closest(FRAMES)) {
    zoomAtPointer(event, ZOOM_PER_WHEEL_PIXEL ** -event.deltaY);
  }
}

/** @param {MouseEvent} event */
function onPictureClick(event) {
  // Once zoomed, a click is a way to take the focus.
  if (view.zoom === 1 && Math.hypot(event.clientX - pressed.x, event.clientY - pressed.y) <= CLICK_SLACK) {
    zoomAtPointer(event, CLICK_ZOOM);
  }
}

function followDrags() {
  let last = { x: 0, y: 0 };
  panels.addEventListener("pointerdown", (event) => {
    if (event.isPrimary && event.button === 0) {
      viewportOf(event)?.setPointerCapture(event.pointerId);
      last = pressed = { x: event.clientX, y: event.clientY };
    }
  });
  panels.addEventListener("pointermove", (event) => {
    const viewport = viewportOf(event);
    if (event.isPrimary && viewport?.hasPointerCapture(event.pointerId)) {
      pan((last.x - event.clientX) / viewport.clientWidth, (last.y - event.clientY) / viewport.clientHeight);
      last = { x: event.clientX, y: event.clientY };
    }
  });
}

/** @param {KeyboardEvent} event */
function onArrow(event) {
  const direction = arrows[event.key];
  if (direction && view.zoom > 1 && viewportOf(event)) {
    event.preventDefault();
    pan(direction[0] * PAN_STEP, direction[1] * PAN_STEP);
  }
}

/** @param {{width: number, height: number}} size of a new picture */
export function measure(size) {
  picture = size;
  chooseSmoothing();
}

export function fit() {
  zoomBy(0);
}

/** @type {Setting} */
export const zoomSetting = {
  name: "zoom",
  label: "Zoom",
  wanted: `a factor from 1 to ${MOST_ZOOM}, then the left and top edges from 0 to 1, as in 4,0.3,0.1`,
  get: () => (view.zoom > 1 ? [view.zoom, view.left, view.top].map((x) => Number(x.toFixed(4))).join() : undefined),
  set(text) {
    const [zoom, left = 0, top = 0, ...more] = text.split(",").map(Number);
    const sound = zoom >= 1 && zoom <= MOST_ZOOM && [left, top].every((edge) => edge >= 0 && edge <= 1) && !more.length;
    if (sound) {
      Object.assign(view, { zoom, left, top });
      zoomBy(1);
    }
    return sound;
  },
};

/** @param {() => void} moved */
export function startZoom(moved) {
  onMove = moved;
  /** @type {Record<string, number | undefined>} */
  const factors = { "+": ZOOM_STEP, "=": ZOOM_STEP, "-": 1 / ZOOM_STEP, 0: 0 };
  onShortcut((key) => {
    const factor = factors[key];
    if (factor !== undefined) {
      zoomBy(factor);
    }
  });
  onClick("#zoom-in", () => zoomBy(ZOOM_STEP));
  onClick("#zoom-out", () => zoomBy(1 / ZOOM_STEP));
  onClick("#zoom-fit", fit);
  panels.addEventListener("wheel", onWheel, { passive: false });
  panels.addEventListener("click", onPictureClick);
  panels.addEventListener("keydown", onArrow);
  followDrags();
  new ResizeObserver(chooseSmoothing).observe(panels);
}
