package imagefile

import (
	"bytes"
	"cmp"
	"compress/zlib"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"image"
	"image/png"
	"io"
	"strconv"
	"strings"

	"github.com/imgmux/imgmux/internal/picture/srgb"
)

const (
	pngSignature    = "\x89PNG\r\n\x1a\n"
	noticeAnimation = "only the first frame of the animation is used"
)

// openPNG gives package png only the chunks that make the pixels, and a last one
// of its own: that package would refuse a file for a fault in any of the others.
func openPNG(src source, h *header) (decoder, error) {
	const paletted, withAlpha = 3, 4 // colour types
	if !strings.HasPrefix(pngSignature, string(src.start(8))) {
		return nil, errors.New("its signature is altered, as by a transfer in text mode")
	}
	depth, colorType := src.at(24, 1)[0], src.at(25, 1)[0]
	samples := cmp.Or(map[byte]int{2: 3, 4: 2, 6: 4}[colorType], 1)
	h.pixelsPerByte = 8 * deflateRatio / float64(max(1, samples*int(depth)))

	// Neighbours are kept as one part, since a file may have a chunk for every few bytes.
	kept, keptFrom, keptTo := []source{src.slice(0, 8)}, int64(0), int64(8)
	keep := func(from, to int64) {
		if from != keptTo {
			kept, keptFrom = append(kept, source{}), from
		}
		kept[len(kept)-1], keptTo = src.slice(keptFrom, to-keptFrom), to
	}
	var exif, exifText, profile source
	var textKind string
	var animated, isSRGB, sawPixels bool
	for offset := int64(8); offset < src.size; {
		start := src.at(offset, 8)
		length := int64(binary.BigEndian.Uint32(start))
		from, body := offset, src.slice(offset+8, length)
		offset += 12 + length
		kind := string(start[4:])
		if kind == "IHDR" || kind == "IDAT" || kind == "PLTE" && colorType == paletted ||
			kind == "tRNS" && colorType&withAlpha == 0 && !sawPixels {
			keep(from, offset)
		}
		switch kind {
		case "CgBI":
			return nil, foreignFormat{name: "Apple's CgBI PNG", converter: magick}
		case "IDAT":
			sawPixels = true
		case "eXIf":
			exif = body
		case "tEXt", "zTXt", "iTXt":
			if hasMagic(body.at(0, 32), exifKeywords) {
				exifText, textKind = body, kind
			} else if white, ok := strings.CutPrefix(string(body.start(32)), whiteKeyword+"\x00"); ok {
				h.statedWhite, _ = strconv.Atoi(white)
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
			if kind == "IEND" && !sawPixels {
				return nil, errors.New("it has no pixel data")
			}
			offset = src.size
		}
	}
	if sawPixels && keptTo <= src.size {
		kept = append(kept, sourceOf(appendChunk(nil, "IEND", nil)))
	}
	if h.setEXIF(exif.start(mostMetadataBytes)); h.orientation == 0 && exifText.size > 0 {
		h.setEXIF(fromRawProfile(chunkText(textKind, exifText)))
	}
	if colorType != paletted {
		h.noteWidened(int(depth))
	}
	if animated {
		h.note(noticeAnimation)
	}
	if isSRGB { // then gAMA and cHRM are only for decoders that do not know it
		h.colors = srgb.Source{CICP: h.colors.CICP}
	}
	h.colors.ICC = chunkText("iCCP", profile)
	config, err := png.DecodeConfig(concat(kept))
	h.width, h.height = config.Width, config.Height
	// Package png reads every pair of depth and colour type that the standard allows.
	if e, ok := err.(png.UnsupportedError); ok && strings.HasPrefix(string(e), "bit depth") {
		err = errors.New("no PNG has " + string(e))
	}
	return func() (image.Image, error) { return png.Decode(concat(kept)) }, err
}

// pngFraction returns a chunk's i-th number, which is stored times 100,000.
func pngFraction(body source, i int) float64 {
	return float64(binary.BigEndian.Uint32(body.at(4*int64(i), 4))) / 100_000
}

// exifKeywords name the text chunks in which ImageMagick, GIMP and ExifTool store EXIF.
var exifKeywords = []string{"Raw profile type exif\x00", "Raw profile type APP1\x00"}

// chunkText returns what follows a chunk's keyword, inflated as far as it can be.
func chunkText(kind string, body source) []byte {
	_, text, _ := bytes.Cut(body.start(mostMetadataBytes), []byte{0})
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
