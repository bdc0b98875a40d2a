package audio

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
)

// A wavDecoder reads RIFF WAVE, its big-endian form RIFX and its long form RF64. The libraries
// for WAV seek and trust the header's lengths, so they cannot read from a recorder's pipe.
type wavDecoder struct {
	pcmDecoder
	layout  layout
	trailer int64 // bytes that the header declares after the samples
	odd     bool  // a byte of padding should follow the samples
}

const chunkHeaderBytes = 8

func openWAV(in *bufio.Reader) (decoder, layout, error) {
	d := &wavDecoder{pcmDecoder: pcmDecoder{in: in}}
	err := d.readHeader()
	return d, d.layout, err
}

// readHeader reads the chunks that stand before the samples.
func (d *wavDecoder) readHeader() error {
	const riffHeaderBytes, longestBody = 12, 40
	var order binary.ByteOrder = binary.LittleEndian
	riff, _ := d.in.Peek(riffHeaderBytes) // sniff has seen them
	if string(riff[:4]) == "RIFX" {
		order = binary.BigEndian
	}
	fileLeft, longLength := declaredLength(order.Uint32(riff[4:]))-4, int64(0)
	d.in.Discard(riffHeaderBytes)
	for hasFormat := false; ; {
		var chunk struct {
			ID     [4]byte
			Length uint32
		}
		if binary.Read(d.in, order, &chunk) != nil {
			return errHeader
		}
		fileLeft -= chunkHeaderBytes
		if string(chunk.ID[:]) == "data" {
			if !hasFormat {
				return cannotRead("a file with no format before its samples")
			}
			if d.left = declaredLength(chunk.Length); longLength > 0 {
				d.left = longLength
			}
			d.trailer, d.odd = fileLeft-d.left, d.left%2 == 1
			return nil
		}
		body, _ := d.in.Peek(int(min(chunk.Length, longestBody)))
		switch string(chunk.ID[:]) {
		case "fmt ":
			if err := d.parseFormat(body, order); err != nil {
				return err
			}
			hasFormat = true
		case "ds64":
			if len(body) >= 16 {
				longLength = int64(order.Uint64(body[8:]))
			}
		}
		skip(d.in, int64(chunk.Length))
		fileLeft -= int64(chunk.Length) + d.skipPadding(chunk.Length%2 == 1)
	}
}

// skipPadding discards the byte after a chunk of odd length. Some programs leave it
// out, and then the next chunk's name stands there.
func (d *wavDecoder) skipPadding(odd bool) int64 {
	if odd {
		if next, err := d.in.Peek(1); err == nil && (next[0] <= ' ' || next[0] > '~') {
			d.in.Discard(1)
			return 1
		}
	}
	return 0
}

func (d *wavDecoder) parseFormat(body []byte, order binary.ByteOrder) error {
	const tagPCM, tagFloat, tagALaw, tagMuLaw, tagExtensible = 1, 3, 6, 7, 0xfffe
	var f struct {
		Tag, Channels    uint16
		Rate, ByteRate   uint32
		FrameBytes, Bits uint16
	}
	if _, err := binary.Decode(body, order, &f); err != nil || f.Channels == 0 {
		return errHeader
	}
	if f.Tag == tagExtensible && len(body) >= 26 {
		f.Tag = order.Uint16(body[24:])
	}
	var e encoding
	switch bytes := (int(f.Bits) + 7) / 8; {
	case f.Tag == tagPCM && bytes == 1:
		e = unsigned8
	case f.Tag == tagPCM && bytes >= 2 && bytes <= 4:
		e = signed(bytes)
	case f.Tag == tagFloat && bytes == 4:
		e = single
	case f.Tag == tagFloat && bytes == 8:
		e = double
	case f.Tag == tagALaw:
		e = aLaw
	case f.Tag == tagMuLaw:
		e = muLaw
	default:
		return cannotRead(fmt.Sprintf("its encoding (number %d, with %d bits a sample)", f.Tag, f.Bits))
	}
	d.packing = packing{e, e.bytes, order == binary.BigEndian}
	if e.bytes == 3 && int(f.FrameBytes) == 4*int(f.Channels) { // arecord's S24_LE
		d.stride = 4
	}
	d.channels, d.layout = int(f.Channels), layout{int(f.Rate), int(f.Channels), e.scale}
	return nil
}

func (d *wavDecoder) decode(samples []float32) ([]float32, error) {
	if d.left < d.frameBytes() {
		return samples, d.readOn()
	}
	return d.pcmDecoder.decode(samples)
}

// readOn looks at what follows the declared samples. It may be chunks and tags; another file,
// as from cat; or more samples, if the recorder was stopped before it had updated the length.
func (d *wavDecoder) readOn() error {
	if d.trailer < chunkHeaderBytes {
		next, err := d.in.Peek(int(d.left) + 1 + chunkHeaderBytes)
		if err != nil {
			return io.EOF
		}
		if next = next[d.left:]; !startsPart(next) && !(d.odd && startsPart(next[1:])) {
			d.left = endless
			return nil
		}
	}
	skip(d.in, d.left)
	skip(d.in, d.trailer-d.skipPadding(d.odd))
	first := d.layout
	if sniff(d.in) != WAV || d.readHeader() != nil {
		return io.EOF
	}
	if d.layout.rate != first.rate || d.layout.channels != first.channels {
		return errors.New("a second WAV file follows, with another rate or number of channels; give it by itself")
	}
	return nil
}

// startsPart reports whether data starts a file, or a tag that programs append to one.
func startsPart(data []byte) bool {
	return slices.ContainsFunc([]string{"RIFF", "LIST", "id3 ", "ID3", "TAG", "APETAG"}, func(name string) bool {
		return string(data[:len(name)]) == name
	})
}
