import { find, make, setText } from "./dom.js";
import { DraftingFollower } from "./follower.js";

/** @import { Box, Fact, Frame, Offer, Report, Source } from "./api.js" */

const DEEPEST_SHADE = 0.45;

/** @param {Box[]} boxes */
function pathOf(boxes) {
  return boxes.map(([x, y, width, height]) => `M${x} ${y}h${width}v${height}h${-width}z`).join("");
}

/** @param {Fact} fact */
function makeRow({ name, value, share }) {
  const row = make("div", make("dt", name), make("dd", value));
  if (share !== undefined) {
    row.className = "part";
    row.style.setProperty("--share", String(share));
  }
  return row;
}

/** One scheme's picture with its figures. */
export class Panel {
  element;
  #follower;

  /**
   * @param {Source} source
   * @param {Offer} offer
   * @param {(report: Report, query: string) => void} onReport
   */
  constructor(source, { scheme, title, caption, color }, onReport) {
    const copy = document.importNode(find("#panel", HTMLTemplateElement).content, true);
    const element = find(".panel", HTMLElement, copy);
    element.dataset.scheme = scheme;
    element.dataset.color = color ?? "";
    setText(".title", title, element);
    setText(".caption", caption, element);
    find(".viewport", HTMLElement, element).ariaLabel = `${title}: plus and minus zoom, the arrow keys pan`;
    find("img", HTMLImageElement, element).alt = `${source.name}, ${title}`;
    find("svg", SVGElement, element).setAttribute("viewBox", `0 0 ${source.width} ${source.height}`);
    find(".scores", HTMLElement, element).hidden = source.imx || scheme === "original";
    find("details", HTMLDetailsElement, element).open = source.imx;

    this.element = element;
    this.#follower = new DraftingFollower(
      (frame, query) => {
        this.#show(frame, query);
        onReport(frame.report, query);
      },
      (busy) => element.setAttribute("aria-busy", String(busy)),
    );
  }

  /** @param {URLSearchParams} settings */
  follow(settings) {
    const scheme = this.element.dataset.scheme ?? "";
    // The original need not be fetched again at each step of the slider.
    const bearsOnIt = (/** @type {string} */ name) => scheme !== "original" || ["source", "subbands", "levels"].includes(name);
    const query = new URLSearchParams([...settings].filter(([name]) => bearsOnIt(name)));
    query.set("scheme", scheme);
    this.#follower.want(query.toString());
  }

  remove() {
    this.#follower.want("");
    this.element.remove();
    URL.revokeObjectURL(find("img", HTMLImageElement, this.element).src);
  }

  /**
   * @param {Frame} frame
   * @param {string} query
   */
  #show({ report, picture }, query) {
    this.element.classList.toggle("draft", Boolean(report.draft));
    this.element.classList.toggle("failed", !picture);
    if (picture) {
      this.#draw(picture);
    }
    this.#shadeLost(report.lost);
    this.#outline(".corrected", report.corrected);
    this.#outline(".bands", report.bands);
    this.#outline(".lf", report.bands?.slice(0, 1));
    this.#write(report);
    this.#link(".save-picture", picture && `api/picture?${query}`);
    this.#link(".save-sent", report.saves ? `api/sent?${query}` : undefined);
    this.#link(".save-received", report.saves ? `api/received?${query}` : undefined);
  }

  /** @param {HTMLImageElement} picture */
  #draw(picture) {
    const old = find("img", HTMLImageElement, this.element);
    picture.alt = old.alt;
    picture.draggable = false;
    old.replaceWith(picture);
    URL.revokeObjectURL(old.src);
  }

  /**
   * @param {string} selector
   * @param {Box[]} [boxes]
   */
  #outline(selector, boxes = []) {
    find(selector, SVGPathElement, this.element).setAttribute("d", pathOf(boxes));
  }

  /**
   * Gives each layer a veil of its own, so that the shade deepens with the layers lost.
   * @param {Box[][]} layers
   */
  #shadeLost(layers = []) {
    const group = find(".lost", SVGGElement, this.element);
    const veils = layers.map((boxes) => {
      const veil = document.createElementNS("http://www.w3.org/2000/svg", "path");
      veil.setAttribute("d", pathOf(boxes));
      return veil;
    });
    group.style.fillOpacity = String(1 - (1 - DEEPEST_SHADE) ** (1 / layers.length));
    group.replaceChildren(...veils);
  }

  /** @param {Report} report */
  #write(report) {
    setText(".failure", report.failure ?? "", this.element);
    setText(".draft-mark", report.draft ? `${report.draft}; refining…` : "", this.element);
    setText(".rate", report.rate ?? "", this.element);
    setText(".psnr", report.psnr ?? "–", this.element);
    setText(".ssim", report.ssim ?? "–", this.element);
    setText(".damage", report.damage ?? "", this.element);
    find(".facts", HTMLElement, this.element).replaceChildren(...(report.facts ?? []).map(makeRow));
  }

  /**
   * @param {string} selector
   * @param {string | undefined} url
   */
  #link(selector, url) {
    const link = find(selector, HTMLAnchorElement, this.element);
    if (url) {
      link.href = url;
    } else {
      link.removeAttribute("href");
    }
  }
}
