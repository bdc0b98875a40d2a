package imagefile

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"iter"
	"slices"
	"strings"
	"unicode"
)

// A Text is one entry of a PNG's text. Its keyword is ASCII, and its value UTF-8.
type Text struct{ Keyword, Value string }

// A pngChunk is a length, a kind, a body and a CRC.
type pngChunk []byte

const pngChunkOverhead = 12

func (c pngChunk) kind() string { return string(c[4:8]) }
func (c pngChunk) body() []byte { return c[8 : len(c)-4] }

// keyword is empty unless the chunk holds text.
func (c pngChunk) keyword() string {
	if kind := c.kind(); kind != "tEXt" && kind != "zTXt" && kind != "iTXt" {
		return ""
	}
	keyword, _, _ := bytes.Cut(c.body(), []byte{0})
	return string(keyword)
}

// pngChunks yields a file's chunks, up to one that is cut short or fails its CRC.
func pngChunks(png []byte) iter.Seq[pngChunk] {
	return func(yield func(pngChunk) bool) {
		rest, isPNG := bytes.CutPrefix(png, []byte(pngSignature))
		for isPNG && len(rest) >= pngChunkOverhead {
			length := pngChunkOverhead + int64(binary.BigEndian.Uint32(rest))
			if length > int64(len(rest)) {
				return
			}
			sum := binary.BigEndian.Uint32(rest[length-4:])
			if crc32.ChecksumIEEE(rest[4:length-4]) != sum || !yield(rest[:length]) {
				return
			}
			rest = rest[length:]
		}
	}
}

// IsIntactPNG checks the CRC of each chunk up to the last, which is far quicker than decoding.
func IsIntactPNG(png []byte) bool {
	for chunk := range pngChunks(png) {
		if chunk.kind() == "IEND" {
			return true
		}
	}
	return false
}

// PNGText returns the text before a PNG's pixels, by keyword. The start of the file will do.
func PNGText(png []byte) map[string]string {
	text := map[string]string{}
	for chunk := range pngChunks(png) {
		if chunk.kind() == "IDAT" {
			break
		}
		if keyword := chunk.keyword(); keyword != "" {
			text[keyword] = string(chunkText(chunk.kind(), sourceOf(chunk.body())))
		}
	}
	return text
}

// SetPNGText returns an intact PNG with the texts after its header, in the place
// of any others with their keywords. An empty value only removes.
func SetPNGText(png []byte, texts ...Text) []byte {
	out := append(make([]byte, 0, len(png)+4<<10), pngSignature...)
	for chunk := range pngChunks(png) {
		if !slices.ContainsFunc(texts, func(t Text) bool { return t.Keyword == chunk.keyword() }) {
			out = append(out, chunk...)
		}
		if chunk.kind() == "IHDR" {
			for _, text := range texts {
				out = appendText(out, text)
			}
		}
	}
	return out
}

// appendText uses tEXt, which more programs show, only for ASCII: it is defined as Latin-1.
func appendText(out []byte, t Text) []byte {
	const uncompressedInNoLanguage = "\x00\x00\x00\x00"
	switch {
	case t.Value == "":
		return out
	case strings.ContainsFunc(t.Value, func(r rune) bool { return r > unicode.MaxASCII }):
		return appendChunk(out, "iTXt", []byte(t.Keyword+"\x00"+uncompressedInNoLanguage+t.Value))
	}
	return appendChunk(out, "tEXt", []byte(t.Keyword+"\x00"+t.Value))
}
