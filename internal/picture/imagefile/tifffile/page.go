// Package tifffile reads the TIFF files of scanners, fax machines and sensors.
//
// It lays out the samples itself, since golang.org/x/image/tiff refuses or
// misreads many layouts, and leaves decompression to that module and to the
// standard library.
package tifffile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"golang.org/x/image/tiff"
)

// ErrCameraRaw is the error for a sensor's undeveloped data, of which only a thumbnail could be read.
var ErrCameraRaw = errors.New("camera raw")

// ErrRareCompression is the error for [Reals] in ZSTD, LERC and the like, which picture converters would clip.
var ErrRareCompression = errors.New("rare compression")

// Values of the photometric tag.
const (
	whiteIsZero = 0
	blackIsZero = 1
	rgb         = 2
	paletted    = 3
	separated   = 5
	yCbCr       = 6
	colorFilter = 32803
	linearRaw   = 34892
)

// Values of the tag for extra samples.
const (
	noAlpha = iota
	premultipliedAlpha
	straightAlpha
)

// Values of the tag for the sample format.
const (
	unsigned = 1 + iota
	signed
	floating
)

// A Page is the first picture of a file that is no preview.
type Page struct {
	Width, Height int
	// Bits is the size of a sample.
	Bits int
	// Orientation is the EXIF value, or 0.
	Orientation int
	// Profile is an ICC profile, or empty.
	Profile []byte
	// More says that the file has further pages.
	More bool

	directory
	compression, predictor, photometric, format int
	// A pixel has samples: first the colours, then alpha if any, then others that are dropped.
	samples, colors, alpha int
	// Strips and tiles are both blocks. Each holds all samples, unless there are several planes.
	blockWidth, blockHeight, planes int
}

// Open finds the page, and takes no memory for pixels. A form that cannot be
// read gives a [tiff.UnsupportedError], [ErrCameraRaw] or [ErrRareCompression].
func Open(file *io.SectionReader) (*Page, error) {
	const mostProfileBytes = 4 << 20
	first, err := firstDirectory(file)
	if err != nil {
		return nil, err
	}
	all := first.withLinked()
	isRaw := func(d directory) bool {
		photometric := d.value(tagPhotometric, 0)
		return d.has(tagDNGVersion) || photometric == colorFilter || photometric == linearRaw
	}
	if slices.ContainsFunc(all, isRaw) || first.has(tagSubIFDs) && !slices.ContainsFunc(all, directory.isPage) {
		return nil, ErrCameraRaw
	}
	index := max(slices.IndexFunc(all, directory.isPage), 0)
	d := all[index]
	p := &Page{
		Width: d.value(tagWidth, 0), Height: d.value(tagHeight, 0), Bits: d.value(tagBitsPerSample, 1),
		Orientation: d.value(tagOrientation, first.value(tagOrientation, 0)),
		Profile:     d.bytes(tagProfile, mostProfileBytes),
		More:        slices.ContainsFunc(all[index+1:], directory.isPage),
		directory:   d, compression: d.value(tagCompression, uncompressed),
	}
	if err := p.readSampleLayout(); err != nil {
		return nil, err
	}
	if err := p.readCompression(); err != nil {
		return nil, err
	}
	return p, p.readBlockLayout()
}

// CutShort reports whether the file lacks part of the page's description.
func (p *Page) CutShort() bool { return p.cut }

// White returns the largest possible sample of the decoded page, or 0 if it is that of the type.
func (p *Page) White() int {
	if p.Bits <= 8 || p.photometric == separated || p.holdsReals() {
		return 0
	}
	return 1<<p.Bits - 1
}

// Paletted reports whether the samples are indices.
func (p *Page) Paletted() bool { return p.photometric == paletted }

// MaxSampleValue returns that tag, or 0. Some programs give the largest sample that occurs.
func (p *Page) MaxSampleValue() int { return p.value(tagMaxSampleValue, 0) }

// Dropped says what of the page is not in the decoded picture, or not as it is stored.
func (p *Page) Dropped() (notices []string) {
	if spare := p.samples - p.colors - min(p.alpha, 1); spare > 0 {
		notices = append(notices, fmt.Sprintf("it has %d channels, and all after channel %d are dropped", p.samples, p.samples-spare))
	}
	if p.photometric == whiteIsZero {
		notices = append(notices, "the file stores white as 0, so the samples are inverted")
	}
	if p.has(tagEXIF) || p.has(tagGeoKeys) {
		notices = append(notices, "the EXIF or GeoTIFF tags are not carried")
	}
	return notices
}

// Structure returns the TIFF structure in a block of EXIF, where it may follow a name and some padding, or nil.
func Structure(exif []byte) []byte {
	const mostPreamble = 64
	for start := range min(len(exif), mostPreamble) {
		if rest := exif[start:]; bytes.HasPrefix(rest, []byte("II*\x00")) || bytes.HasPrefix(rest, []byte("MM\x00*")) {
			return rest
		}
	}
	return nil
}

// Orientation returns the orientation in a block of EXIF, or 0.
func Orientation(exif []byte) int {
	if d, _ := firstDirectory(sectionOf(Structure(exif))); d.has(tagOrientation) {
		return d.value(tagOrientation, 0)
	}
	return 0
}

func sectionOf(data []byte) *io.SectionReader {
	return io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))
}

func unsupportedf(format string, args ...any) error {
	return tiff.UnsupportedError(fmt.Sprintf(format, args...))
}

func (p *Page) readSampleLayout() error {
	const mostSamples = 16
	depths := p.values(tagBitsPerSample, mostSamples)
	p.samples = p.value(tagSamplesPerPixel, max(len(depths), 1))
	if p.photometric = p.value(tagPhotometric, whiteIsZero); !p.has(tagPhotometric) && p.samples >= 3 {
		p.photometric = rgb
	}
	p.colors = map[int]int{whiteIsZero: 1, blackIsZero: 1, paletted: 1, rgb: 3, yCbCr: 3, separated: 4}[p.photometric]
	if extra := p.value(tagExtraSamples, straightAlpha); p.samples > p.colors && extra <= straightAlpha {
		p.alpha = extra
	}
	if p.format = p.value(tagSampleFormat, unsigned); p.holdsReals() && !p.has(tagPhotometric) && p.colors == 1 {
		p.photometric = blackIsZero
	}
	if p.holdsReals() && (p.format != floating || !p.has(tagExtraSamples)) {
		p.alpha = noAlpha // an instrument's further band
	}
	switch {
	case p.colors == 0:
		return unsupportedf("colour model %d", p.photometric)
	case p.samples < p.colors || p.Bits == 0:
		return errors.New("its pixels have too few samples")
	case p.format < unsigned || p.format > floating:
		return unsupportedf("sample format %d", p.format)
	case p.samples > mostSamples:
		return unsupportedf("%d samples a pixel", p.samples)
	case slices.ContainsFunc(depths[:min(len(depths), p.samples)], func(bits uint32) bool { return bits != depths[0] }):
		return unsupportedf("samples of different sizes")
	case p.holdsReals() && !slices.Contains([]int{8, 16, 32, 64}, p.Bits), p.Bits == 8 && p.format == floating, p.Bits > 8 && p.photometric == paletted:
		return unsupportedf("%d bits a sample", p.Bits)
	case p.holdsReals() && p.photometric != blackIsZero && p.photometric != rgb:
		return unsupportedf("floating-point, signed or wide samples in colour model %d", p.photometric)
	case p.alpha != noAlpha && (p.photometric == paletted || p.photometric == separated):
		return unsupportedf("alpha beside a palette or CMYK")
	}
	return nil
}

func (p *Page) readBlockLayout() error {
	const separatePlanes, widestBlock, harmlessPixels = 2, 1 << 20, 1 << 24
	if p.Width == 0 || p.Height == 0 {
		return fmt.Errorf("its size is %d×%d", p.Width, p.Height)
	}
	p.blockWidth, p.blockHeight, p.planes = p.Width, p.Height, 1
	if p.value(tagPlanar, 1) == separatePlanes {
		p.planes = p.samples
	}
	if p.value(tagTileWidth, 0) > 0 {
		p.blockWidth, p.blockHeight = p.value(tagTileWidth, 0), p.value(tagTileHeight, 0)
	} else if rows := p.value(tagRowsPerStrip, 0); rows > 0 {
		p.blockHeight = min(rows, p.Height)
	}
	// Tiles reach over the edges, and their padding is decoded too.
	padded := (float64(p.Width) + float64(p.blockWidth)) * (float64(p.Height) + float64(p.blockHeight))
	switch {
	case p.blockHeight == 0 || padded > 4*float64(p.Width)*float64(p.Height)+4*harmlessPixels:
		return fmt.Errorf("its tiles of %d×%d do not suit its size", p.blockWidth, p.blockHeight)
	case p.blockWidth > widestBlock:
		return unsupportedf("rows of more than %d pixels", widestBlock)
	case p.photometric == yCbCr && p.planes > 1:
		return unsupportedf("YCbCr in separate planes")
	}
	return nil
}
