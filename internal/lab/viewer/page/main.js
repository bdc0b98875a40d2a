// Ties the controls and the address to the panels of the open file.

import { keepAddress, Link, queryOf, quote } from "./address.js";
import { causeOf, fetchStart, upload } from "./api.js";
import { levelSettings, startChannel } from "./channel.js";
import { acceptFiles } from "./choose.js";
import { designLevel, formSettings, frameQuery, reflectSwitches, startControls } from "./controls.js";
import { showCurves } from "./curve.js";
import { find, setText } from "./dom.js";
import { startLesson } from "./lesson.js";
import { showPanels } from "./panels.js";
import { chosenOffers, offerSchemes, schemesSetting, showSplit, startWipe } from "./schemes.js";
import { offerTips, showTip } from "./tips.js";
import { clamp, fit, measure, startZoom, zoomSetting } from "./zoom.js";

/** @import { Source } from "./api.js" */

const AS_RECEIVED = {
  scheme: "received",
  title: "As received",
  caption: "There is no original to compare with. All this is worked out from the file itself.",
};

const link = new Link();
/** What the link says that its view is of. */
const linked = { name: link.take("file"), digest: link.take("digest"), id: link.take("upload") };
/** Whether that file has yet to be opened. */
let awaited = true;
/** @type {Source} */
let source;
let uploading = new AbortController();
let updateAddress = () => {};

const fileFields = [
  { name: "file", get: () => source.name },
  { name: "digest", get: () => source.digest },
  { name: "upload", get: () => (source.uploaded ? source.id : undefined) },
];

function addressFields() {
  return [...fileFields, ...levelSettings(), schemesSetting(), ...formSettings(), zoomSetting];
}

function update() {
  const offers = source.imx ? [AS_RECEIVED] : chosenOffers();
  const query = frameQuery();
  query.set("source", source.id);
  reflectSwitches();
  showSplit();
  showCurves(offers, query, designLevel());
  showPanels(source, offers, query);
  updateAddress();
}

/** @param {Source} opened */
function adopt(opened) {
  source = opened;
  document.title = `${opened.name} – imgmux viewer`;
  setText("#source-name", opened.name);
  setText("#source-about", `${opened.width} × ${opened.height}, ${opened.color ? "colour" : "grey"}`);
  setText("#notices", (opened.notices ?? []).map((notice) => `Note: ${notice}.`).join(" "));
  // A very thin picture gets margins rather than a very thin frame.
  find("#panels", HTMLElement).style.setProperty("--aspect", String(clamp(opened.width / opened.height, 0.6, 2.5)));
  document.body.classList.toggle("imx", opened.imx);
  offerTips(queryOf(fileFields));
  measure(opened);
}

/**
 * A file that fails leaves the last good one on the page.
 * @param {File} file
 * @param {number} limit in bytes
 */
async function open(file, limit) {
  uploading.abort();
  uploading = new AbortController();
  const { signal } = uploading;
  setText("#problem", "");
  setText("#notices", `Reading ${file.name}…`);
  try {
    const { width, height } = source;
    adopt(await upload(file, limit, signal));
    const meant = awaited && (source.name === linked.name || source.digest === linked.digest);
    if (meant) {
      setText("#problem", missingFile());
    } else if (source.width !== width || source.height !== height) {
      fit();
    }
    update();
  } catch (error) {
    if (!signal.aborted) {
      setText("#notices", "");
      setText("#problem", `Cannot open ${file.name}: ${causeOf(error)}`);
      scrollTo(0, 0);
    }
  }
}

/** Returns what to tell someone whose link is of another file than the open one, or "". */
function missingFile() {
  const { name = source.name, digest, id } = linked;
  awaited = digest ? digest !== source.digest : name !== source.name;
  if (!awaited) {
    return "";
  }
  if (name === source.name) {
    const size = digest?.match(/^(\d{1,9})x(\d{1,9})-/)?.slice(1).join(" × ") ?? "other";
    return `The link is a view of another ${quote(name)}, of ${size} pixels: the file differs, or the viewer's --crop or --fit. These are its settings on this one.`;
  }
  const what = id ? "an upload that this viewer does not hold" : "which this viewer was not started with";
  return `The link is a view of ${quote(name)}, ${what}. Open that file to see it; until then, these are its settings on ${source.name}.`;
}

function followLink() {
  // The channel decides which schemes and fields there are. A second level is left over, and named.
  levelSettings().some((setting) => link.restore(setting));
  [schemesSetting(), ...formSettings(), zoomSetting].forEach((setting) => link.restore(setting));
  setText("#problem", `${missingFile()} ${link.complaint()}`.trim());
}

async function start() {
  const { source: first, offers, levels, maxUpload } = await fetchStart(linked.id ?? "");
  startChannel(levels, (level) => offerSchemes(offers, level), update);
  startControls(update);
  startWipe();
  startZoom(() => updateAddress());
  acceptFiles((file) => open(file, maxUpload));
  adopt(first);
  followLink();
  showTip();
  update();
  // The address stays as it came until something changes, so that a reload repeats any complaint.
  updateAddress = keepAddress(addressFields);
}

startLesson();
start().catch((error) => setText("#problem", causeOf(error)));
