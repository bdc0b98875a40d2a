// The lesson's two codes. The multiplexed one is the binary code that Jégou and
// Guillemot derive from a prefix code: each word is a Huffman word filled up
// with low-priority bits. So both streams hold the same bits.

/** The Huffman word of each shade, from light to dark, for the counts in LINE. */
export const WORDS = ["0", "10", "110", "1110", "1111"];
export const LINE = [0, 1, 0, 0, 1, 2, 4, 3, 2, 0, 0, 0, 1, 1, 0, 0];
const WORD_BITS = 4;
const DETAIL = "0110100111010010110001011100101001";

/**
 * @typedef {object} Bit
 * @property {string} value "0" or "1"
 * @property {number} [shape] its number among the shape bits, if it is one
 */

/** @typedef {{shade: number, start: number, end: number}} Word as the decoder reads it */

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
 * @returns {Word[]}
 */
function read(bits, stride) {
  const text = bits.map((bit) => bit.value).join("");
  let end = 0;
  return LINE.map(() => {
    const start = end;
    const shade = WORDS.findIndex((word) => text.startsWith(word, start));
    end += stride(WORDS[shade]);
    return { shade, start, end };
  });
}

/** @typedef {{encode: () => Bit[], decode: (bits: Bit[]) => Word[]}} Code */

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
  const words = code.decode(bits);
  const wrong = words.filter(({ shade }, block) => shade !== LINE[block]).length;
  return { bits, words, wrong };
}
