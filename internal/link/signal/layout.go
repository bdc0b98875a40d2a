package signal

import (
	"bytes"
	"slices"
)

// A Layout is a type of sample, and the offset in a reception at which one starts, modulo its size.
//
// The types and pairings have too many readings to search them all. So only
// the commonest always are, and the others where the statistics of a block allow their layout.
type Layout struct {
	Form Form
	skip int
}

// LayoutBytes is the block that [Layouts] needs: a multiple of the longest pair.
const LayoutBytes = 1024

// Layouts lists those that a block may have, which starts at a multiple of LayoutBytes.
// Packed bits, text and random bytes have none.
func Layouts(block []byte) []Layout {
	if len(block) < LayoutBytes/4 {
		return nil
	}
	block = block[:len(block)&^7]
	if floats := floatLayouts(block); floats != nil {
		return floats
	}
	return integerLayouts(block)
}

// floatLayouts looks for the bytes with the sign and the exponent, at each offset modulo 8.
func floatLayouts(block []byte) (layouts []Layout) {
	const least, most = 0x27, 0x58 // 1e-15 and 1e15 in a float32
	var sane, negative, zero [8]int
	for n, b := range block {
		if exponent := b & 0x7f; exponent-least <= most-least {
			sane[n&7]++
			negative[n&7] += int(b >> 7)
		} else if exponent == 0 {
			zero[n&7]++
		}
	}
	count := len(block) / 8
	isTop := func(n int) bool {
		return 10*(sane[n&7]+zero[n&7]) >= 9*count && hasBothSigns(negative[n&7], sane[n&7]-negative[n&7], count)
	}
	for n := range 8 {
		// Beside a top byte may be the Q of a symbol that has none, or the low half of a round float64.
		otherIsZero := zero[(n+4)&7] == count
		switch {
		case !isTop(n) || isTop(n+1) || isTop(n+2):
		case !isTop(n+4) && (n == 7 || !otherIsZero):
			layouts = append(layouts, Layout{Float64, (n + 1) & 7})
			if otherIsZero {
				layouts = append(layouts, Layout{Float32, (n + 1) & 3})
			}
		case n < 4 || otherIsZero:
			layouts = append(layouts, Layout{Float32, (n + 1) & 3})
		}
	}
	return layouts
}

func hasBothSigns(negative, positive, all int) bool { return 8*min(negative, positive) >= all }

// integerLayouts looks for bytes of both signs that are not spread evenly, at even and odd offsets.
func integerLayouts(block []byte) (layouts []Layout) {
	const chance = 60 // a χ² of 15 degrees that chance exceeds about once in four million
	var bins [2][16]int
	var signOnly [2]int
	for n, b := range block {
		bins[n&1][b>>4]++
		if b+1 <= 1 {
			signOnly[n&1]++
		}
	}
	count := len(block) / 2
	var isTop [2]bool
	for n, lane := range bins {
		var negative, squares int
		for bin, seen := range lane {
			negative, squares = negative+bin>>3*seen, squares+seen*seen
		}
		isTop[n] = 16*squares/count-count > chance && hasBothSigns(negative, count-negative, count)
	}
	var difference float64
	for bin, even := range bins[0] {
		odd := bins[1][bin]
		difference += float64((even-odd)*(even-odd)) / float64(max(1, even+odd))
	}
	for _, n := range []int{1, 0} {
		if isTop[n] && (difference > chance || signOnly[n] == count) {
			layouts = append(layouts, Layout{Int16, 1 - n})
		}
	}
	// The Q of clean BPSK may have one sign, or none.
	if isTop[0] && isTop[1] || isTop[0] && slices.Max(bins[1][:]) == count || isTop[1] && slices.Max(bins[0][:]) == count {
		if looksUnsigned(block) {
			return append(layouts, Layout{Form: Uint8})
		}
		return append(layouts, Layout{Form: Int8})
	}
	return layouts
}

// Hypotheses returns the readings of the layout that a form allows, and that [Hypotheses] of it lacks.
// Their stream must be fed from a multiple of LayoutBytes on.
func (l Layout) Hypotheses(allowed Form) (all []*Hypothesis) {
	if allowed != Any && allowed != l.Form {
		return nil
	}
	if allowed == Any && (l.Form == Int16 || l.Form == Float64) {
		all = append(all, &Hypothesis{form: l.Form, skip: l.skip})
	}
	for _, pairing := range []Form{ComplexBPSK, TurnedQPSK, SwappedQPSK} {
		all = append(all, &Hypothesis{form: l.Form | pairing, skip: l.skip},
			&Hypothesis{form: l.Form | pairing, skip: l.skip + l.Form.sampleBytes()})
	}
	// From its second sample on, this one is only inverted.
	return append(all, &Hypothesis{form: l.Form | ConjugateQPSK, skip: l.skip})
}

// layoutsIn lists the layouts of a whole reception, by blocks that are spread over it. It keeps the commonest, in that order.
func layoutsIn(data []byte) (layouts []Layout) {
	const mostBlocks, mostLayouts = 256, 4
	blocks := map[Layout]int{}
	for at, step := 0, LayoutBytes*(1+len(data)/(mostBlocks*LayoutBytes)); at < len(data); at += step {
		for _, l := range Layouts(data[at:min(len(data), at+LayoutBytes)]) {
			if blocks[l]++; blocks[l] == 1 {
				layouts = append(layouts, l)
			}
		}
	}
	slices.SortStableFunc(layouts, func(a, b Layout) int { return blocks[b] - blocks[a] })
	return layouts[:min(len(layouts), mostLayouts)]
}

// Resembles returns the form other than packed bits that the start of a reception looks like, or Any.
func Resembles(start []byte) Form {
	switch layouts := layoutsIn(start); {
	case len(bytes.Trim(start, "\x00")) == 0:
		return Any
	case len(bytes.Trim(start, "\x00\x01")) == 0:
		return Unpacked
	case len(bytes.Trim(start, "01, \t\r\n")) == 0:
		return Text
	case len(layouts) > 0:
		return layouts[0].Form
	}
	return Any
}
