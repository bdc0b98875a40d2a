// Package mux implements the multiplexed codes of H. Jégou and C. Guillemot,
// "Robust multiplexed codes for compression of heterogeneous data", IEEE
// Transactions on Information Theory 51(4), 2005. Section, equation and table
// numbers in this package are that paper's.
//
// A multiplexed code shares the 2^c words of c bits among the symbols of a
// high-priority source: each symbol owns a class of words, large if the symbol
// is frequent. Which word of its class is sent, the index q, carries the bits
// of a low-priority source. The high-priority symbols thus stand at fixed
// offsets, where no bit error can move them, and yet cost little more than
// their entropy.
//
// [Partition] or [BinaryPartition] chooses the class sizes and [New] builds the
// code. [Code.Encode] and [Code.Decode] handle whole streams; [Code.Multiplex]
// and [Code.Demultiplex] are the steps beneath them, for callers that frame
// their own data. The [Kind] of a code fixes how bits become indices.
//
// [FromTable] and [FromPrefixCode] build codes with other index assignments,
// and [Code.Anneal] searches for a good one. [Code.MeanLength], [Code.SER] and
// [Code.MSE] analyse a code. For a product alphabet, design the code for
// [entropy.Product] and give it the output of [entropy.Group].
//
// Everything that decides how bits are parsed is computed in integers from the
// kind, c and the class sizes. The sizes themselves come from floating-point
// arithmetic, so send them to the decoder and do not compute them twice.
package mux
