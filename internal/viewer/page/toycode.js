// The lesson's two codes. The multiplexed one is the binary code that Jégou and
// Guillemot derive from a prefix code: each word is a Huffman word filled up
// with low-priority bits. So both streams hold the same bits.

/** The Huffman word of each shade, from light to dark, for the counts in LINE. */
export const WORDS = ["0", "10", "110", "1110", "1111"];
export const LINE = [0, 0, 1, 3, 0, 0, 2, 1, 0, 4, 0, 1, 2, 0, 1, 0];
const WORD_BITS = 4;
const DETAIL = "0110100111010010110001011100101001";

/**
 * @typedef {object} Bit
 * @property {string} value "0" or "1"
 * @property {number} [shape] its number among the shape bits, if it is one
 */

/** @typedef {{shades: number[], starts: number[]}} Reading */

/** Returns the bits of each block's word, and the detail bits, of which there are just enough. */
function sourceBits() {
  let shape = 0;
  const words = LINE.map((shade) => [...WORDS[shade]].map((value) => ({ value, shape: shape++ })));
  const detail = [...DETAIL.slice(0, WORD_BITS * LINE.length - shape)].map((value) => ({ value }));
  return { words, detail };
}

/**
 * @param {Bit[]} bits
 * @param {(word: string) => number} stride how far the next word is from the start of this one
 * @returns {Reading}
 */
function read(bits, stride) {
  const text = bits.map((bit) => bit.value).join("");
  /** @type {Reading} */
  const reading = { shades: [], starts: [] };
  for (let at = 0; reading.shades.length < LINE.length; ) {
    const shade = WORDS.findIndex((word) => text.startsWith(word, at));
    reading.shades.push(shade);
    reading.starts.push(at);
    at += stride(WORDS[shade]);
  }
  return reading;
}

/** @typedef {{encode: () => Bit[], decode: (bits: Bit[]) => Reading}} Code */

/** @type {Code} */
export const huffman = {
  encode() {
    const { words, detail } = sourceBits();
    return [...words.flat(), ...detail];
  },
  decode: (bits) => read(bits, (word) => word.length),
};

/** @type {Code} */
export const multiplexed = {
  encode() {
    const { words, detail } = sourceBits();
    return words.flatMap((word) => [...word, ...detail.splice(0, WORD_BITS - word.length)]);
  },
  decode: (bits) => read(bits, () => WORD_BITS),
};

export const SHAPE_BITS = sourceBits().words.flat().length;

/**
 * Sends LINE with one shape bit flipped.
 * @param {Code} code
 * @param {number} flipped
 */
export function send(code, flipped) {
  const bits = code.encode().map((bit) => (bit.shape === flipped ? { ...bit, value: bit.value === "0" ? "1" : "0" } : bit));
  const { shades, starts } = code.decode(bits);
  const wrong = shades.filter((shade, block) => shade !== LINE[block]).length;
  return { bits, shades, starts, wrong };
}
