package codec

// A Scheme is a way to turn a picture's coefficients into bits.
type Scheme string

const (
	// Mux multiplexes the entropy-coded high frequencies into fixed-length
	// codewords for the low frequencies (Jégou and Guillemot, Section IX).
	Mux Scheme = "mux"
	// Huffman entropy-codes all the coefficients of Mux.
	Huffman Scheme = "huffman"
	// FLC writes the coefficients of Mux in fixed-length codes.
	FLC Scheme = "flc"
	// MuxFEC fills a byte budget with layers of detail behind LDPC codes.
	MuxFEC Scheme = "mux-fec"
)

// Schemes lists the schemes.
func Schemes() []Scheme { return []Scheme{Mux, Huffman, FLC, MuxFEC} }

// A MuxCode is a kind of multiplexed code.
type MuxCode string

const (
	// Constrained codes have class sizes with no prime factor above MaxPrime.
	Constrained MuxCode = "constrained"
	// Exact codes have free class sizes and use long integers.
	Exact MuxCode = "exact"
	// Binary codes have class sizes that are powers of two.
	Binary MuxCode = "binary"
)

// An HFCode is a source code for the high frequencies.
type HFCode string

// The source codes of the packages entropy, arith, tcode and vlrs.
const (
	HFHuffman HFCode = "huffman"
	HFArith   HFCode = "arith"
	HFTCode   HFCode = "tcode"
	HFVLRS    HFCode = "vlrs"
)

const (
	// NoParity as [Options.DesignBER] asks for no error correction.
	NoParity = -1
	// DefaultMaxPixels is the largest picture accepted unless an option says otherwise.
	DefaultMaxPixels = 250_000_000
)

// Options are the encoder's parameters. A zero field takes its default, and so
// do all with a nil *Options. A field that the scheme does not use is ignored.
type Options struct {
	// Scheme defaults to MuxFEC if BPP, Bytes, DesignBER or Effort is set, and else to Mux.
	Scheme Scheme
	// Gray drops the colour. A picture whose pixels are all grey is coded as grey anyway.
	Gray bool
	// MaxPixels defaults to DefaultMaxPixels.
	MaxPixels int64

	// For Mux, Huffman and FLC.
	Levels       int     // of the wavelet packet split: 1 to 3, default 2
	LFBits       int     // 1 to 12, default 7
	HFBits       int     // 2 to 8, default 4
	SyncLines    int     // picture lines in a segment: 1 to 65535, default 4
	HFCode       HFCode  // not for FLC; default HFHuffman
	MuxCode      MuxCode // Mux only; default Constrained
	CodewordBits int     // Mux only; the paper's c: LFBits to 20, default 16
	MaxPrime     int     // Mux only; the paper's f_ν: 2, 3 or 5, default 5

	// For MuxFEC. At most one of BPP and Bytes may be set.
	BPP       float64 // ceiling on the whole file in bits a pixel, default 1
	Bytes     int     // ceiling on the whole file
	DesignBER float64 // up to 0.1, or NoParity; default 0.005
	Effort    int     // 1 (fastest) to 3 (best); the default suits the picture's size
}

// DecodeOptions are the decoder's parameters. They may be nil.
type DecodeOptions struct {
	// Plain turns repair and restoration off: damaged bits are decoded as they stand,
	// as in the paper. MuxFEC still corrects errors with its LDPC codes.
	Plain bool
	// Effort, from 1 (fastest) to 3 (best), is spent on restoring a MuxFEC picture, and on
	// soft decoding of the other schemes' damaged segments. 1 does neither. The default suits
	// the picture's size, and gives the PSNR that the encoder reported.
	Effort int
	// MaxPixels defaults to DefaultMaxPixels.
	MaxPixels int64
	// Form says how the data holds its bits: "bytes", "lsb" (bytes with the low bit
	// first), "bits" (a byte for each), "text" (the digits 0 and 1), or soft values
	// as "int8", "uint8" or "float32". The default, "auto", tries them all.
	Form string
}
