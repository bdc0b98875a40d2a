// Package signal holds the data that passes between the stages of a link, and the file
// forms that store it:
//
//	a scheme → Bits or Packets → a channel → Samples → Calibrate → LLRs → Quantise → Received → a channel decoder
//
// What arrives does not say how it is to be read, so each reading of a [Signal] is a
// [Hypothesis], and the frame synchroniser's checks pick the right one.
package signal

import (
	"bytes"
	"slices"
)

// A Signal is what a scheme emits or a channel delivers, with its frames anywhere in it.
type Signal interface {
	// Stored returns it as a file holds it.
	Stored() []byte
	// Hypotheses returns each way to read it as bits. They share its memory and never change it.
	Hypotheses() []*Hypothesis
}

// Bits are hard decisions, eight to a byte and the first one highest.
type Bits []byte

// Packets are Bits of which each piece arrives or is lost as a whole.
type Packets [][]byte

// Samples is a demodulator's output before calibration: one value for each bit, positive
// for 0, at any gain and offset. It may be LLRs of unknown scale.
type Samples []float32

// LLRs holds ln P(0)/P(1) for each bit, and is taken at its word.
// NaN counts as 0. A zero still carries a hard decision in its sign bit.
type LLRs []float32

// A File is a signal that was stored, perhaps by another program.
type File struct {
	Data []byte
	Form Form // Any if unknown
}

func (b Bits) Stored() []byte    { return b }
func (p Packets) Stored() []byte { return bytes.Join(p, nil) }
func (s Samples) Stored() []byte { return AppendFloats(nil, s) }
func (l LLRs) Stored() []byte    { return AppendFloats(nil, l) }
func (f File) Stored() []byte    { return f.Data }

func (b Bits) Hypotheses() []*Hypothesis    { return File{b, Packed}.Hypotheses() }
func (p Packets) Hypotheses() []*Hypothesis { return File{p.Stored(), Packed}.Hypotheses() }

// Hypotheses returns those of the file's form, to be read by [Hypothesis.Load]. Among those of
// Any, the ones that its statistics suggest come first, since another type of sample may have the same signs.
func (f File) Hypotheses() []*Hypothesis {
	var suggested []*Hypothesis
	if f.Form == Any || f.Form.Soft() {
		for _, l := range layoutsIn(f.Data) {
			suggested = append(suggested, l.Hypotheses(f.Form)...)
		}
	}
	all := Hypotheses(f.Form)
	if f.Form == Any {
		all = append(suggested, all...)
	} else {
		all = append(all, suggested...)
	}
	for _, h := range all {
		h.unread = f.Data[min(h.skip, len(f.Data)):]
	}
	return all
}

// Hypotheses returns the one reading of the samples. If all are 0 or 1, they are hard decisions.
func (s Samples) Hypotheses() []*Hypothesis {
	if !slices.ContainsFunc(s, func(x float32) bool { return x != 0 && x != 1 }) {
		s = slices.Clone(s)
		for i, bit := range s {
			s[i] = 1 - 2*bit
		}
		return []*Hypothesis{{form: Float32, values: s, hardOnly: true}}
	}
	return []*Hypothesis{{form: Float32, values: s}}
}

// Hypotheses returns the one reading of the LLRs.
func (l LLRs) Hypotheses() []*Hypothesis {
	return []*Hypothesis{{form: Float32, values: l, calibrated: true}}
}

// PackedBytes returns the bytes of a signal that is, or may be, packed bits.
func PackedBytes(s Signal) ([]byte, bool) {
	switch s := s.(type) {
	case Bits:
		return s, true
	case File:
		return s.Data, s.Form == Any || s.Form == Packed || len(s.Data) == 0
	}
	return nil, false
}

// Aligned returns a signal that is known to start with its first frame, as a channel decoder takes it.
func Aligned(s Signal) Received {
	switch s := s.(type) {
	case Samples:
		return s.Calibrate().Quantise()
	case LLRs:
		return s.Quantise()
	}
	return Received{Bytes: s.Stored()}
}
