// PSNR against the slider's level. It has a point for each frame that was shown, and guesses nothing.

import { currentLevel, currentValue, onScale, placeOf, stopOf, withUnit } from "./channel.js";
import { find, setText } from "./dom.js";

/** @import { Offer, Report } from "./api.js" */

/** @typedef {Report & {drafted?: number}} Point also has the PSNR of the draft that it replaced */

/** Between points farther apart than this lies a cliff, and nobody has measured where. */
const STEEPEST_JOIN_DB = 3;
const GRID_DB = 10;
const FIRST_RANGE_DB = [20, 30];
/** Heights, in percent from the top, of the finite values and of the two rows beyond them. */
const ROWS = { exact: 2, top: 12, bottom: 86, failed: 96 };
/** What a query may differ in and still give a point of the same curve. */
const VIEW_ONLY = ["errors", "subbands", "scheme"];

const svg = find("#curve svg", SVGSVGElement);
/** @type {Map<string, Map<number, Point>>} by scheme and conditions, then by level */
const measured = new Map();
let conditions = "";
/** @type {Offer[]} */
let drawn = [];
let design = NaN;

/** @param {URLSearchParams} query */
function conditionsOf(query) {
  const { name: level } = currentLevel();
  const bearing = [...query].filter(([name]) => !VIEW_ONLY.includes(name));
  return bearing.map(([name, value]) => (name === level ? name : `${name}=${value}`)).join("&");
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {...(Node | string)} children
 */
function shape(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => element.setAttribute(name, String(value)));
  element.append(...children);
  return element;
}

/**
 * @param {number} level
 * @param {string} kind
 */
function upright(level, kind) {
  return shape("line", { class: kind, x1: placeOf(level), x2: placeOf(level), y1: 0, y2: "100%" });
}

/** @param {Offer} offer */
function pointsOf({ scheme }) {
  return [...(measured.get(`${scheme} ${conditions}`) ?? [])].sort(([a], [b]) => a - b);
}

/** Returns the lowest and the highest PSNR that the plot must hold. */
function range() {
  const all = [...FIRST_RANGE_DB, ...drawn.flatMap(pointsOf).flatMap(([, report]) => report.decibels ?? [])];
  return [Math.floor(Math.min(...all)), Math.ceil(Math.max(...all))];
}

/**
 * Joins like with like, or a full frame among drafts would look like a bump in the curve.
 * @param {[number, Point]} from
 * @param {[number, Point]} to
 * @param {(decibels: number) => string} heightOf
 */
function join([left, a], [right, b], heightOf) {
  const [y1, y2] = [a, b].map(({ drafted, decibels }) => (a.draft || b.draft ? drafted : undefined) ?? decibels ?? NaN);
  const near = stopOf(right) - stopOf(left) <= 1 && Math.abs(y1 - y2) <= STEEPEST_JOIN_DB;
  return near ? shape("line", { x1: placeOf(left), y1: heightOf(y1), x2: placeOf(right), y2: heightOf(y2) }) : [];
}

/**
 * @param {Offer} offer
 * @param {(decibels: number) => string} heightOf
 */
function drawSeries(offer, heightOf) {
  /** @param {Report} report */
  const y = ({ decibels, failure }) => (decibels === undefined ? `${failure ? ROWS.failed : ROWS.exact}%` : heightOf(decibels));
  const points = pointsOf(offer);
  const lines = points.slice(1).flatMap((to, i) => join(points[i], to, heightOf));
  const marks = points.map(([level, report]) => {
    const title = shape("title", {}, `${offer.title} at ${withUnit(level)}: ${[report.psnr ?? "no picture", report.draft ?? []].flat().join(", ")}`);
    const [x, size] = [placeOf(level), level === currentValue() ? 5 : 3];
    return report.failure
      ? shape("svg", { class: "cross", x, y: y(report) }, shape("path", { d: "M-4-4l8 8m0-8l-8 8" }), title)
      : shape("circle", { class: report.draft ? "hollow" : "", cx: x, cy: y(report), r: size }, title);
  });
  return shape("g", { "data-series": offer.scheme, "data-color": offer.color ?? "" }, ...lines, ...marks);
}

/** Says what the marks in use mean, and to a screen reader what they show. */
function describe() {
  const reports = drawn.flatMap(pointsOf).map(([, report]) => report);
  const key = [
    drawn.every((offer) => pointsOf(offer).length < 2) && "Move the slider to fill it in.",
    reports.some((report) => report.draft) && "○ draft, at less effort",
    reports.some((report) => report.psnr && report.decibels === undefined) && "top row: exact",
    reports.some((report) => report.failure) && "× no picture",
  ];
  setText("#curve-key", key.filter(Boolean).join("\u2003"));
  const series = drawn.map((offer) => {
    const points = pointsOf(offer).map(([level, { psnr }]) => `${psnr ?? "no picture"} at ${level}`);
    return `${offer.title}: ${points.join(", ") || "nothing yet"}.`;
  });
  svg.ariaLabel = `PSNR against ${currentLevel().label}. ${series.join(" ")}`;
}

function draw() {
  const [low, high] = range();
  const grid = Array.from({ length: high / GRID_DB + 1 }, (_, i) => i * GRID_DB).filter((decibels) => decibels >= low);
  /** @param {number} decibels */
  const heightOf = (decibels) => `${ROWS.bottom + ((ROWS.top - ROWS.bottom) * (decibels - low)) / (high - low)}%`;
  const rules = grid.flatMap((decibels) => [
    shape("line", { class: "rule", x1: 0, x2: "100%", y1: heightOf(decibels), y2: heightOf(decibels) }),
    shape("text", { class: "value", x: -8, y: heightOf(decibels) }, String(decibels)),
  ]);
  const marked = design > 0 && onScale(design) && drawn.some((offer) => offer.corrects);
  svg.replaceChildren(
    ...currentLevel().ticks.map((tick) => upright(tick, "rule")),
    ...rules,
    ...(marked ? [upright(design, "design"), shape("text", { class: "design", x: placeOf(design), dx: 8, y: 6 }, "design")] : []),
    upright(currentValue(), "cursor"),
    ...drawn.map((offer) => drawSeries(offer, heightOf)),
  );
  describe();
}

/**
 * Shows the curves of some schemes. Points that were measured under other settings wait for those to return.
 * @param {Offer[]} offers
 * @param {URLSearchParams} query what the panels now ask for
 * @param {number} designLevel to be marked
 */
export function showCurves(offers, query, designLevel) {
  conditions = conditionsOf(query);
  drawn = offers.filter((offer) => offer.color);
  design = designLevel;
  draw();
}

/**
 * @param {Report} report
 * @param {string} asked the query that it answers
 */
export function addPoint(report, asked) {
  const query = new URLSearchParams(asked);
  // Without a rate nothing was sent: the settings were refused, or the server did not answer.
  if (!report.rate || conditionsOf(query) !== conditions) {
    return;
  }
  const [series, level] = [`${query.get("scheme")} ${conditions}`, Number(query.get(currentLevel().name))];
  const points = measured.get(series) ?? new Map();
  if (!report.draft || !points.has(level)) {
    const drafted = report.draft ? report.decibels : points.get(level)?.drafted;
    measured.set(series, points.set(level, { ...report, drafted }));
    draw();
  }
}
