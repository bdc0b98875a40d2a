package imagefile

import (
	"bufio"
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"image"
	"image/png"
	"io"
	"strings"

	"github.com/imgmux/imgmux/internal/picture/imagefile/tifffile"
	"github.com/imgmux/imgmux/internal/picture/srgb"
)

const (
	pngSignature    = "\x89PNG\r\n\x1a\n"
	noticeAnimation = "only the first frame of the animation is used"
)

func inspectPNG(src source) (header, error) {
	var h header
	if src.size >= int64(len(pngSignature)) && string(src.at(0, len(pngSignature))) != pngSignature {
		return h, errors.New("its signature is altered, as by a transfer in text mode")
	}
	var exif, exifText, profile source
	var textKind string
	var animated, isSRGB bool
	for offset := int64(len(pngSignature)); offset < src.size; {
		start := src.at(offset, 8)
		length := int64(binary.BigEndian.Uint32(start))
		body := src.slice(offset+8, length)
		offset += 12 + length
		switch kind := string(start[4:]); kind {
		case "CgBI":
			return h, unsupported("Apple's CgBI PNG")
		case "IHDR":
			fields := body.at(8, 2)
			samples := map[byte]int{2: 3, 4: 2, 6: 4}[fields[1]] // by colour type; the rest have one
			h.pixelsPerByte = 8 * deflateRatio / float64(max(1, samples*int(fields[0]), int(fields[0])))
		case "eXIf":
			exif = body
		case "tEXt", "zTXt", "iTXt":
			if hasMagic(body.at(0, 32), exifKeywords) {
				exifText, textKind = body, kind
			}
		case "iCCP":
			profile = body
		case "cICP":
			h.colors.CICP = body.at(0, 4)
		case "sRGB":
			isSRGB = true
		case "gAMA":
			h.colors.Gamma = pngFraction(body, 0)
		case "cHRM":
			for i := range h.colors.Chromaticities {
				h.colors.Chromaticities[i] = pngFraction(body, i)
			}
		case "acTL":
			animated = true
		case "IEND", "\x00\x00\x00\x00":
			offset = src.size
		}
	}
	if h.orientation = tifffile.Orientation(exif.metadata()); h.orientation == 0 {
		h.orientation = tifffile.Orientation(fromRawProfile(chunkText(textKind, exifText.metadata())))
	}
	if animated {
		h.note(noticeAnimation)
	}
	if isSRGB { // then gAMA and cHRM are only for decoders that do not know it
		h.colors = srgb.Source{CICP: h.colors.CICP}
	}
	h.colors.ICC = chunkText("iCCP", profile.metadata())
	config, err := png.DecodeConfig(newChunkFilter(src))
	h.width, h.height = config.Width, config.Height
	// Package png reads every pair of depth and colour type that the standard allows.
	if e, ok := err.(png.UnsupportedError); ok && strings.HasPrefix(string(e), "bit depth") {
		err = errors.New("no PNG has " + string(e))
	}
	return h, err
}

// pngFraction returns a chunk's i-th number, which is stored times 100,000.
func pngFraction(body source, i int) float64 {
	return float64(binary.BigEndian.Uint32(body.at(4*int64(i), 4))) / 100_000
}

// exifKeywords name the text chunks in which ImageMagick, GIMP and ExifTool store EXIF.
var exifKeywords = []string{"Raw profile type exif\x00", "Raw profile type APP1\x00"}

// chunkText returns what follows a chunk's keyword, inflated as far as it can be.
func chunkText(kind string, body []byte) []byte {
	_, text, _ := bytes.Cut(body, []byte{0})
	switch {
	case kind == "tEXt" || len(text) < 2:
		return text
	case kind == "iTXt":
		languageTitleText := bytes.SplitN(text[2:], []byte{0}, 3)
		compressed := text[0] != 0
		if text = languageTitleText[len(languageTitleText)-1]; !compressed {
			return text
		}
	default:
		text = text[1:] // the method
	}
	r, err := zlib.NewReader(bytes.NewReader(text))
	if err != nil {
		return nil
	}
	text, _ = io.ReadAll(io.LimitReader(r, mostMetadataBytes))
	return text
}

// fromRawProfile decodes a name, a length and lines of hexadecimal digits.
func fromRawProfile(text []byte) []byte {
	var data []byte
	words := 0
	for word := range bytes.FieldsSeq(text) {
		if words++; words > 2 {
			data, _ = hex.AppendDecode(data, word) // what is wrong here is not EXIF later
		}
	}
	return data
}

func decodePNG(src source, _ *header) (image.Image, error) { return png.Decode(newChunkFilter(src)) }

// A chunkFilter passes on only the chunks that make the pixels, and supplies a missing
// last one. Package png would refuse a file for a fault in any of the others.
type chunkFilter struct {
	r         *bufio.Reader
	left      int64 // of the current chunk
	colorType byte
	sawPixels bool
}

func newChunkFilter(src source) *chunkFilter {
	const colorTypeAt = 25
	return &chunkFilter{r: src.stream(), left: int64(len(pngSignature)), colorType: src.at(colorTypeAt, 1)[0]}
}

func (b *chunkFilter) Read(p []byte) (int, error) {
	const paletted, withAlpha = 3, 4
	for b.left == 0 {
		start, err := b.r.Peek(8)
		if b.sawPixels && (err == io.EOF || err == nil && string(start[4:]) == "IEND") {
			end := appendChunk(nil, "IEND", nil)
			b.r, b.left, b.sawPixels = bufio.NewReader(bytes.NewReader(end)), int64(len(end)), false
			break
		}
		if err != nil {
			return 0, err
		}
		length := 12 + int64(binary.BigEndian.Uint32(start))
		switch kind := string(start[4:]); {
		case kind == "IDAT":
			b.left, b.sawPixels = length, true
		case kind == "IHDR", kind == "IEND", kind == "PLTE" && b.colorType == paletted,
			kind == "tRNS" && b.colorType&withAlpha == 0 && !b.sawPixels:
			b.left = length
		default:
			_, _ = io.CopyN(io.Discard, b.r, length) // an error comes again with the next chunk
		}
	}
	n, err := b.r.Read(p[:min(int64(len(p)), b.left)])
	b.left -= int64(n)
	return n, err
}
