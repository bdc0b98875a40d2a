package imagefile

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/jpeg"
	"image/png"
	"io"
	"reflect"
	"strings"

	"golang.org/x/image/tiff"
)

// A format is a kind of file that can be read.
type format struct {
	name   string
	magics []string // "?" matches any byte
	// open fills in the header, and takes no memory for pixels.
	open func(source, *header) (decoder, error)
	mark mark // of the files that we write
}

// A decoder reads the pixels of an open file, and may add notices to its header.
// Only the types of package image whose names start with N may have alpha.
type decoder func() (image.Image, error)

var jpegFormat = &format{"JPEG", []string{jpegStart}, openJPEG, jpegMark}

var formats = []*format{
	{"PNG", []string{"\x89PNG"}, openPNG, pngMark},
	jpegFormat,
	{"TIFF", []string{"II*\x00", "MM\x00*"}, openTIFF, tiffMark},
	{"BMP", []string{"BM?????????????\x00\x00\x00"}, openBMP, bmpMark},
	{"GIF", []string{"GIF87a", "GIF89a"}, openGIF, gifMark},
	{"WebP", []string{"RIFF????WEBP"}, openWebP, mark{}},
	{"PNM", []string{"P1", "P2", "P3", "P4", "P5", "P6"}, openPNM, pnmMark},
}

// A foreignFormat is known only so that an error can name it, and a command that converts it.
type foreignFormat struct {
	name, converter string
	magics          []string
}

func (f foreignFormat) Error() string {
	target := "PNG"
	if f.converter == tiffcp {
		target = "a plain TIFF"
	}
	return fmt.Sprintf("%s files cannot be read; convert the picture to %s, as with: %s", f.name, target, f.converter)
}

// Without [0], a file of several layers or pages becomes out-0.png, out-1.png and so on.
const magick = `magick "IN[0]" out.png (in ImageMagick 6, convert for magick)`

// tiffcp keeps floating-point samples, which ImageMagick would clip to 0 to 1.
const tiffcp = "tiffcp -c zip IN out.tif"

var (
	svg       = foreignFormat{"SVG", "rsvg-convert -o out.png IN", []string{"<svg"}}
	cameraRaw = foreignFormat{"camera raw", "darktable-cli IN out.png", []string{
		"????ftypcrx ", "II*\x00????CR", "IIRO", "IIRS", "MMOR", "II????HEAPCCDR", "\x00MRM", "FOVb", "IIU\x00", "FUJIFILM",
	}}
)

var foreignFormats = []foreignFormat{
	{"AVIF", "avifdec IN out.png", []string{"????ftypavif", "????ftypavis", "????ftypmif1????????avif", "????ftypmif1????avif"}},
	{"HEIC", "heif-convert IN out.png", []string{"????ftyphei", "????ftyphev", "????ftypmif1", "????ftypmsf1"}},
	cameraRaw,
	{"video", "ffmpeg -i IN -frames:v 1 out.png", []string{"????ftyp", "RIFF????AVI ", "\x1a\x45\xdf\xa3"}},
	{"JPEG XL", "djxl IN out.png", []string{"\xff\x0a", "\x00\x00\x00\x0cJXL "}},
	{"JPEG 2000", "opj_decompress -i IN -o out.png", []string{"\xff\x4f\xff\x51", "\x00\x00\x00\x0cjP  "}},
	{"BigTIFF", tiffcp, []string{"II+\x00", "MM\x00+"}},
	{"Photoshop", magick, []string{"8BPS"}},
	{"GIMP XCF", magick, []string{"gimp xcf"}},
	{"OpenEXR", "ffmpeg -apply_trc iec61966_2_1 -i IN out.png", []string{"v/1\x01"}},
	{"FITS", magick, []string{"SIMPLE  ="}},
	{"Windows icon", magick, []string{"\x00\x00\x01\x00?\x00???\x00"}},
	{"QOI", "ffmpeg -i IN out.png", []string{"qoif"}},
	{"PAM", magick, []string{"P7\n"}},
	{"PFM", magick, []string{"PF\n", "Pf\n"}},
	{"PDF", "pdftoppm -png -singlefile IN out", []string{"%PDF-"}},
	svg,
}

func sniff(src source) (*format, error) {
	if src.size == 0 {
		return nil, errors.New("the file is empty")
	}
	start := src.start(512)
	for _, f := range foreignFormats {
		if hasMagic(start, f.magics) {
			return nil, f
		}
	}
	if bytes.HasPrefix(start, []byte("<?xml")) && bytes.Contains(start, []byte("<svg")) {
		return nil, svg
	}
	for _, f := range formats {
		if hasMagic(start, f.magics) && (f.name != "PNM" || startsAsPNM(start)) {
			return f, nil
		}
	}
	if strayBytesBeforeJPEG(src) > 0 {
		return jpegFormat, nil
	}
	return nil, fmt.Errorf("%w in a known format (PNG, JPEG, TIFF, BMP, GIF, WebP, PBM, PGM or PPM)", ErrNotPicture)
}

func hasMagic(start []byte, magics []string) bool {
	for _, magic := range magics {
		matches := len(start) >= len(magic)
		for i := 0; matches && i < len(magic); i++ {
			matches = magic[i] == '?' || magic[i] == start[i]
		}
		if matches {
			return true
		}
	}
	return false
}

// unsupportedFeature names what cannot be read in a file of a known format.
type unsupportedFeature string

func (u unsupportedFeature) Error() string { return string(u) }

// explain tells an unsupported file from a damaged one.
func (f *format) explain(src source, err error) error {
	switch err.(type) {
	case foreignFormat:
		return err
	case unsupportedFeature, jpeg.UnsupportedError, png.UnsupportedError, tiff.UnsupportedError:
		feature := reflect.ValueOf(err).String() // each is a string, to which its Error adds a preamble
		return fmt.Errorf("this kind of %s cannot be read (%s); convert the picture to an ordinary PNG, as with: %s", f.name, feature, magick)
	}
	cause := strings.TrimPrefix(err.Error(), strings.ToLower(f.name)+": ")
	for _, preamble := range []string{"invalid format: ", "invalid JPEG format: "} {
		cause = strings.TrimPrefix(cause, preamble)
	}
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) || strings.HasSuffix(cause, "unexpected EOF") {
		cause = "it is cut short"
	}
	if f.copiedAsText(src) {
		cause += "; " + noticeTextMode
	}
	if errors.Is(err, errPanic) {
		return fmt.Errorf("damaged %s file: %w", f.name, err)
	}
	return fmt.Errorf("damaged %s file: %s", f.name, cause)
}

const noticeTextMode = "every line feed in it follows a carriage return, as after a transfer or a pipe in text mode, which garbles the picture"

// copiedAsText looks for what Windows does to binary data in text mode.
// A PNM file has lines of its own, so there the length tells.
func (f *format) copiedAsText(src source) bool {
	const enoughBytes, leastLines = 1 << 18, 4
	if f.name == "PNM" {
		return false
	}
	start := src.start(enoughBytes)
	lines := bytes.Count(start, []byte("\n"))
	return lines >= leastLines && lines == bytes.Count(start, []byte("\r\n"))
}

// IsUnknown reports whether data starts like no kind of picture, readable or not.
func IsUnknown(data []byte) bool {
	_, err := sniff(sourceOf(data))
	return errors.Is(err, ErrNotPicture)
}

// FormatOf names the readable format that data starts like, or returns "".
func FormatOf(data []byte) string {
	f, err := sniff(sourceOf(data))
	if err != nil {
		return ""
	}
	return f.name
}
