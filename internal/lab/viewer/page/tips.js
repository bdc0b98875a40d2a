// "Things to try". Each is a plain link to a view, so that Back returns to the user's own.

import { find, make, onClick } from "./dom.js";

const banner = find("#tip", HTMLElement);
const tips = [...document.querySelectorAll("#tips li")].map((item) => {
  const link = find("a", HTMLAnchorElement, item);
  return { link, view: link.search.slice(1), claim: find("p", HTMLElement, item).textContent ?? "" };
});

// A link to a fragment would leave a stale address in the history.
onClick("#to-tips", () => {
  find("#tips", HTMLElement).scrollIntoView({ block: "center" });
  tips[0].link.focus({ preventScroll: true });
});

/** @param {string} file the query that names the open file, on which the links stay */
export function offerTips(file) {
  banner.hidden = true; // its link is to the last file
  for (const { link, view } of tips) {
    link.search = `${file}&${view}`;
  }
}

/** Shows, above the pictures, the words of the link that led here. */
export function showTip() {
  const place = tips.findIndex(({ link }) => link.search === location.search);
  if (place < 0) {
    return;
  }
  const { link, claim } = tips[place];
  const next = tips.slice(place + 1, place + 2).map((tip) => Object.assign(make("a", "Next"), { href: tip.link.href }));
  find("p", HTMLElement, banner).replaceChildren(make("strong", `${link.textContent}.`), ` ${claim} `, ...next);
  banner.hidden = false;
  const close = () => (banner.hidden = true);
  onClick("#tip button", close);
  find("#channel", HTMLElement).addEventListener("change", close);
}
