package imagefile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"image"
	"image/jpeg"
	"image/png"
	"io"
	"strings"

	"golang.org/x/image/tiff"
)

// A format is a kind of file that can be read.
type format struct {
	name    string
	magics  []string // "?" matches any byte
	inspect func(source) (header, error)
	// decode may add notices to the header.
	decode func(source, *header) (image.Image, error)
	mark   mark // of the files that we write
}

var formats = []*format{
	{"PNG", []string{"\x89PNG"}, inspectPNG, decodePNG, pngMark},
	{"JPEG", []string{"\xff\xd8\xff"}, inspectJPEG, decodeJPEG, jpegMark},
	{"TIFF", []string{"II*\x00", "MM\x00*"}, inspectTIFF, decodeTIFF, tiffMark},
	{"BMP", []string{"BM?????????????\x00\x00\x00"}, inspectBMP, decodeBMP, bmpMark},
	{"GIF", []string{"GIF87a", "GIF89a"}, inspectGIF, decodeGIF, gifMark},
	{"WebP", []string{"RIFF????WEBP"}, inspectWebP, decodeWebP, mark{}},
	{"PNM", []string{"P1", "P2", "P3", "P4", "P5", "P6"}, inspectPNM, decodePNM, pnmMark},
}

// foreignFormats are known only so that they can be named.
var foreignFormats = []struct {
	name   string
	magics []string
}{
	{"AVIF", []string{"????ftypavif", "????ftypavis", "????ftypmif1????????avif", "????ftypmif1????avif"}},
	{"HEIC", []string{"????ftyphei", "????ftyphev", "????ftypmif1", "????ftypmsf1"}},
	{cameraRaw, []string{"????ftypcrx ", "II*\x00????CR", "IIRO", "IIRS", "MMOR", "II????HEAPCCDR", "\x00MRM", "FOVb", "IIU\x00", "FUJIFILM"}},
	{"video", []string{"????ftyp", "RIFF????AVI ", "\x1a\x45\xdf\xa3"}},
	{"JPEG XL", []string{"\xff\x0a", "\x00\x00\x00\x0cJXL "}},
	{"JPEG 2000", []string{"\xff\x4f\xff\x51", "\x00\x00\x00\x0cjP  "}},
	{"BigTIFF", []string{"II+\x00", "MM\x00+"}},
	{"Photoshop", []string{"8BPS"}},
	{"GIMP XCF", []string{"gimp xcf"}},
	{"OpenEXR", []string{"v/1\x01"}},
	{"FITS", []string{"SIMPLE  ="}},
	{"Windows icon", []string{"\x00\x00\x01\x00?\x00???\x00"}},
	{"QOI", []string{"qoif"}},
	{"PAM", []string{"P7\n"}},
	{"PFM", []string{"PF\n", "Pf\n"}},
	{"PDF", []string{"%PDF-"}},
	{"SVG", []string{"<svg"}},
}

func sniff(src source) (*format, error) {
	if src.size == 0 {
		return nil, errors.New("the file is empty")
	}
	start := src.at(0, int(min(src.size, 512)))
	for _, f := range foreignFormats {
		if hasMagic(start, f.magics) {
			return nil, unsupported(f.name)
		}
	}
	if bytes.HasPrefix(start, []byte("<?xml")) && bytes.Contains(start, []byte("<svg")) {
		return nil, unsupported("SVG")
	}
	for _, f := range formats {
		if hasMagic(start, f.magics) && (f.name != "PNM" || startsAsPNM(start)) {
			return f, nil
		}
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

// unsupported names a sound form of file that cannot be read.
type unsupported string

func (u unsupported) Error() string {
	return fmt.Sprintf("%s files cannot be read; convert the picture to PNG, as with: %s", string(u), cmp.Or(converters[u], anyConverter))
}

const (
	cameraRaw = "camera raw"
	// Without [0], a file of several layers or pages becomes out-0.png, out-1.png and so on.
	anyConverter = `magick "IN[0]" out.png (in ImageMagick 6, convert for magick)`
)

// converters has a command for the forms that ImageMagick is not the usual tool for.
var converters = map[unsupported]string{
	"HEIC":      "heif-convert IN out.png",
	"AVIF":      "avifdec IN out.png",
	cameraRaw:   "darktable-cli IN out.png",
	"video":     "ffmpeg -i IN -frames:v 1 out.png",
	"JPEG XL":   "djxl IN out.png",
	"JPEG 2000": "opj_decompress -i IN -o out.png",
	"OpenEXR":   "ffmpeg -apply_trc iec61966_2_1 -i IN out.png",
	"QOI":       "ffmpeg -i IN out.png",
	"PDF":       "pdftoppm -png -singlefile IN out",
	"SVG":       "rsvg-convert -o out.png IN",
}

// unsupportedFeature names what cannot be read in a file of a known format.
type unsupportedFeature string

func (u unsupportedFeature) Error() string { return string(u) }

// explain tells an unsupported file from a damaged one.
func (f *format) explain(src source, err error) error {
	switch e := err.(type) {
	case unsupported:
		return e
	case unsupportedFeature:
		return f.cannotRead(string(e))
	case jpeg.UnsupportedError:
		return f.cannotRead(string(e))
	case png.UnsupportedError:
		return f.cannotRead(string(e))
	case tiff.UnsupportedError:
		return f.cannotRead(string(e))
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
	start := src.at(0, int(min(src.size, enoughBytes)))
	lines := bytes.Count(start, []byte("\n"))
	return lines >= leastLines && lines == bytes.Count(start, []byte("\r\n"))
}

func (f *format) cannotRead(feature string) error {
	return fmt.Errorf("this kind of %s cannot be read (%s); convert the picture to an ordinary PNG, as with: %s", f.name, feature, anyConverter)
}

// FormatOf names the readable format that data starts like, or returns "".
func FormatOf(data []byte) string {
	f, err := sniff(sourceOf(data))
	if err != nil {
		return ""
	}
	return f.name
}
