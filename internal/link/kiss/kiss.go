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

// MaxFrame is the longest frame that a [Decoder] passes on, in bytes.
const MaxFrame = 4096

// Append appends a frame to dst as data for a TNC's first port.
func Append(dst, frame []byte) []byte {
	dst = append(dst, FrameEnd, dataCommand)
	for _, b := range frame {
		switch b {
		case FrameEnd:
			dst = append(dst, escape, escapedEnd)
		case escape:
			dst = append(dst, escape, escapedEscape)
		default:
			dst = append(dst, b)
		}
	}
	return append(dst, FrameEnd)
}

// A Decoder finds the data frames in a stream of any length, in constant memory.
// The zero value is ready for use.
type Decoder struct {
	pending  []byte // since the last FEND, still escaped
	overlong bool
}

// Frames takes the next bytes of the stream and yields the data frames that they
// end, from any of the TNC's ports. It skips commands, and frames that are empty,
// too long or wrongly escaped. A frame is valid until the next is yielded.
func (d *Decoder) Frames(p []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for {
			part, rest, ended := bytes.Cut(p, []byte{FrameEnd})
			d.hold(part)
			p = rest
			if !ended {
				return
			}
			if frame := d.take(); len(frame) > 0 && !yield(frame) {
				return
			}
		}
	}
}

// Begun returns what has come of a data frame that has not yet ended, still escaped.
func (d *Decoder) Begun() []byte {
	if d.overlong || len(d.pending) == 0 || d.pending[0]&commandMask != dataCommand {
		return nil
	}
	return d.pending[1:]
}

func (d *Decoder) hold(part []byte) {
	const mostEscaped = 2 * (1 + MaxFrame)
	d.overlong = d.overlong || len(d.pending)+len(part) > mostEscaped
	if !d.overlong {
		d.pending = append(d.pending, part...)
	}
}

// take returns the data of the pending frame, or nil, and begins the next.
func (d *Decoder) take() []byte {
	frame, overlong := unescape(d.pending), d.overlong
	d.pending, d.overlong = d.pending[:0], false
	if overlong || len(frame) == 0 || len(frame) > 1+MaxFrame || frame[0]&commandMask != dataCommand {
		return nil
	}
	return frame[1:]
}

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
