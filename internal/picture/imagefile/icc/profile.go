package icc

import (
	"encoding/binary"
	"errors"
	"math"
	"strconv"
	"strings"
	"unicode/utf16"
)

var (
	errDamaged = errors.New("it is damaged")
	errTables  = errors.New("it is made of look-up tables")
)

var be = binary.BigEndian

// A profile is laid out as ICC.1:2010 says: a header, a table of tags, and their data.
type profile []byte

const headerBytes = 128

// tag returns a tag's data, or nil if it is not there whole.
func (p profile) tag(signature string) []byte {
	const entryBytes = 12
	table := p[headerBytes+4:]
	for count := be.Uint32(p[headerBytes:]); count > 0 && len(table) >= entryBytes; count, table = count-1, table[entryBytes:] {
		offset, size := int64(be.Uint32(table[4:])), int64(be.Uint32(table[8:]))
		if string(table[:4]) == signature && size >= 12 && offset+size <= int64(len(p)) {
			return p[offset : offset+size]
		}
	}
	return nil
}

// fixed reads an s15Fixed16Number.
func fixed(data []byte) float64 { return float64(int32(be.Uint32(data))) / (1 << 16) }

// A curve turns a sample, from 0 to 1, into light.
type curve func(float64) float64

func parseCurve(tag []byte) (curve, error) {
	if tag == nil {
		return nil, errDamaged
	}
	values := tag[12:]
	switch count := int64(be.Uint32(tag[8:])); {
	case string(tag[:4]) == "para":
		return parametricCurve(int(be.Uint16(tag[8:])), values)
	case string(tag[:4]) != "curv" || 2*count > int64(len(values)):
		return nil, errDamaged
	case count == 0:
		return func(x float64) float64 { return x }, nil
	case count == 1:
		return func(x float64) float64 { return math.Pow(x, float64(be.Uint16(values))/256) }, nil
	default:
		return func(x float64) float64 {
			place := x * float64(count-1)
			i := min(int64(place), count-2)
			before, after := float64(be.Uint16(values[2*i:])), float64(be.Uint16(values[2*i+2:]))
			return (before + (after-before)*(place-float64(i))) / math.MaxUint16
		}, nil
	}
}

// parametricCurve brings the five kinds of parametricCurveType to the form of the last.
func parametricCurve(kind int, values []byte) (curve, error) {
	counts := []int{1, 3, 4, 5, 7}
	if kind >= len(counts) || len(values) < 4*counts[kind] {
		return nil, errDamaged
	}
	v := [7]float64{1: 1}
	for i := range counts[kind] {
		v[i] = fixed(values[4*i:])
	}
	gamma, a, b, c, d, e, f := v[0], v[1], v[2], v[3], v[4], v[5], v[6]
	if kind == 2 {
		e = c
	}
	return func(x float64) float64 {
		if x < d {
			return c*x + f
		}
		return math.Pow(max(a*x+b, 0), gamma) + e
	}, nil
}

// name returns the profile's description, quoted so that it is safe to print.
func (p profile) name() string {
	const mostBytes = 120
	var text string
	switch tag := p.tag("desc"); {
	case tag == nil:
	case string(tag[:4]) == "desc":
		text = string(tag[12:min(len(tag), 12+mostBytes/2)])
	case string(tag[:4]) == "mluc" && len(tag) >= 28:
		first := tag[min(int64(be.Uint32(tag[24:])), int64(len(tag))):]
		var units []uint16
		for i := range min(int(min(be.Uint32(tag[20:]), mostBytes)), len(first)) / 2 {
			units = append(units, be.Uint16(first[2*i:]))
		}
		text = string(utf16.Decode(units))
	}
	if text, _, _ = strings.Cut(text, "\x00"); text == "" {
		return "an unnamed profile"
	}
	return strconv.Quote(text)
}
