// Package catalog is the one list of the schemes, baselines and channels that can
// be compared. Flags, help, experiments, the report and the viewer all read it.
//
// A new entry is a file in this folder and its name in a list below.
package catalog

// Schemes is in the order of compare's rows.
var Schemes = []*Scheme{
	mux,
	huffman,
	flc,
	muxFEC,
	jpegFEC,
	packets,
	jpegPackets,
	avif, avifFEC,
	webp, webpFEC,
	jpeg2000, jpeg2000FEC,
}

// Channels is in the order of their flags.
var Channels = []*Channel{
	independentErrors,
	bursts,
	gaussian,
	rayleigh,
	independentLosses,
	lossBursts,
}
