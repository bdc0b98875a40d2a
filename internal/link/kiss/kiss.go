// Package kiss speaks to a TNC: AX.25 UI frames, in the KISS framing that
// carries them over a serial line.
//
// KISS ends each frame with the byte FEND and escapes that byte inside a frame.
// It has no checks: the TNC adds and tests those on the air.
package kiss

import (
	"bytes"
	"iter"
)

// FrameEnd is the byte FEND.
const FrameEnd = 0xC0

const (
	escape        = 0xDB // FESC
	escapedEnd    = 0xDC // TFEND
	escapedEscape = 0xDD // TFESC

	// A frame's first byte has the TNC's port in its high half and a command in its low one.
	commandMask = 0x0F
	dataCommand = 0x00
)

const (
	// maxFrame is the longest frame that a [Decoder] passes on, in bytes.
	maxFrame = 4096
	// overlong bytes are more than that and the command byte, even if each is escaped.
	overlong = 2*(1+maxFrame) + 1
)

// Append appends a frame to dst as data for one of a TNC's ports.
func Append(dst []byte, port int, frame []byte) []byte {
	// The command byte is escaped like the rest, since that of port 12 is FEND.
	dst = appendEscaped(append(dst, FrameEnd), byte(port<<4)|dataCommand)
	return append(appendEscaped(dst, frame...), FrameEnd)
}

func appendEscaped(dst []byte, data ...byte) []byte {
	for _, b := range data {
		switch b {
		case FrameEnd:
			dst = append(dst, escape, escapedEnd)
		case escape:
			dst = append(dst, escape, escapedEscape)
		default:
			dst = append(dst, b)
		}
	}
	return dst
}

// A Decoder finds the data frames in a stream of any length, in constant memory.
// The zero value is ready for use.
type Decoder struct {
	pending []byte // since the last FEND, still escaped, and cut off once overlong
}

// A Chunk is what a FEND ends.
type Chunk struct {
	Bytes   []byte // unescaped, with the command byte if the link has one
	Broken  bool   // it is too long or wrongly escaped, and has no Bytes
	Escaped bool   // it had escapes, and all were right
	End     int    // the index after its FEND, in the bytes that ended it
}

// Data returns the frame after the command byte, or nil if the chunk is no data frame.
func (c Chunk) Data() []byte {
	if !isData(c.Bytes) {
		return nil
	}
	return c.Bytes[1:]
}

// Chunks takes the next bytes of the stream and yields the chunks that they end, but no empty ones.
// A chunk is valid until the next is yielded.
func (d *Decoder) Chunks(p []byte) iter.Seq[Chunk] {
	return func(yield func(Chunk) bool) {
		for rest := p; ; {
			part, after, ended := bytes.Cut(rest, []byte{FrameEnd})
			d.pending = append(d.pending, part[:min(len(part), overlong-len(d.pending))]...)
			rest = after
			if !ended {
				return
			}
			escaped := d.pending
			d.pending = d.pending[:0]
			c := Chunk{Bytes: unescape(escaped), End: len(p) - len(rest)}
			if c.Broken = c.Bytes == nil || len(c.Bytes) > 1+maxFrame; c.Broken {
				c.Bytes = nil
			}
			c.Escaped = !c.Broken && len(c.Bytes) < len(escaped)
			if len(escaped) > 0 && !yield(c) {
				return
			}
		}
	}
}

// Frames is Chunks for the data frames alone, from any of the TNC's ports.
func (d *Decoder) Frames(p []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for c := range d.Chunks(p) {
			if frame := c.Data(); frame != nil && !yield(frame) {
				return
			}
		}
	}
}

// Begun returns what has come of a data frame that has not yet ended, still escaped.
func (d *Decoder) Begun() []byte {
	if !isData(d.pending) || len(d.pending) == overlong {
		return nil
	}
	return d.pending[1:]
}

func isData(frame []byte) bool { return len(frame) > 1 && frame[0]&commandMask == dataCommand }

// unescape works in place. It returns nil if an escape is wrong.
func unescape(escaped []byte) []byte {
	plain := escaped[:0]
	for i := 0; i < len(escaped); i++ {
		b := escaped[i]
		if b == escape {
			i++
			switch {
			case i < len(escaped) && escaped[i] == escapedEnd:
				b = FrameEnd
			case i < len(escaped) && escaped[i] == escapedEscape:
			default:
				return nil
			}
		}
		plain = append(plain, b)
	}
	return plain
}
