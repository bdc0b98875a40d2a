// What the page says about each scheme. One that is missing here goes by its name.

/** @type {Record<string, {title: string, caption: string, shown?: boolean, corrects?: boolean} | undefined>} */
const descriptions = {
  original: {
    title: "Original",
    caption: "The picture before coding.",
  },
  huffman: {
    title: "Huffman",
    caption: "Words vary in length, so one wrong bit can shift the rest of its line. The picture tears.",
    shown: true,
  },
  mux: {
    title: "Multiplexed",
    caption: "The coarse picture is in words of one length, so no error shifts it. The shape holds.",
    shown: true,
  },
  flc: {
    title: "Fixed-length",
    caption: "No compression: a wrong bit spoils one coefficient, and the file is much larger.",
    shown: true,
  },
  "mux-fec": {
    title: "Multiplexed + LDPC",
    caption: "Errors are corrected up to the design BER. Beyond it, detail goes layer by layer.",
    corrects: true,
    shown: true,
  },
  "jpeg-fec": {
    title: "JPEG + LDPC",
    caption: "Errors are corrected up to the design BER. Beyond it, the picture is soon gone.",
    corrects: true,
  },
  received: {
    title: "As received",
    caption: "There is no original to compare with. All this is worked out from the file itself.",
  },
};

/** @param {string} scheme */
export function describe(scheme) {
  return descriptions[scheme] ?? { title: scheme, caption: "" };
}

/**
 * Puts schemes in the order of the story, from the worst to the best sheltered.
 * @param {string[]} schemes
 */
export function inStoryOrder(schemes) {
  const known = Object.keys(descriptions).filter((scheme) => schemes.includes(scheme));
  return [...new Set([...known, ...schemes])];
}
