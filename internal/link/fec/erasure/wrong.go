package erasure

import "slices"

const (
	// maxSyndromes bounds the work: one symbol of the shards exposes half as many wrong ones.
	maxSyndromes = 256
	// maxRounds bounds how many symbols are asked.
	maxRounds = 8
)

// Sift returns the shards, in their order, without those that disagree with the
// polynomial of degree below k on which the rest lie. It takes two shards beyond k
// to expose each wrong one, and one to notice it: then ok is false.
func (f *Field) Sift(shards []Shard, k int) (sound []Shard, ok bool) {
	for range maxRounds {
		if len(shards) <= k {
			return shards, true
		}
		p := f.Interpolate(shards)
		column := p.disagreement(min(len(shards)-k, 2))
		if column < 0 {
			return shards, true
		}
		syndromes := p.syndromes(column, min(len(shards)-k, maxSyndromes))
		locator := f.berlekampMassey(syndromes)
		sound = slices.DeleteFunc(slices.Clone(shards), func(s Shard) bool { return f.evaluate(locator, uint16(s.Number)) == 0 })
		if wrong := len(locator) - 1; 2*wrong > len(syndromes) || len(shards)-len(sound) != wrong {
			break
		}
		shards = sound
	}
	return nil, false
}

// syndromes returns Σ yᵢ·xᵢʲ/ℓ′(xᵢ) for j below count, over one symbol of the shards.
// With count shards to spare, right values add nothing to these sums.
func (p *Polynomial) syndromes(column, count int) []uint16 {
	sums := make([]uint16, count)
	for i, x := range p.points {
		term := p.scale(p.values[i][column], (p.order-p.slopes[i])%p.order)
		for j := range sums {
			sums[j] ^= term
			term = p.times(term, x)
		}
	}
	return sums
}

// disagreement returns a symbol whose first syndromes are not all zero, or −1.
func (p *Polynomial) disagreement(count int) int {
	for column := range p.values[0] {
		if slices.Max(p.syndromes(column, count)) != 0 {
			return column
		}
	}
	return -1
}

// berlekampMassey returns the error locator polynomial. Read with the
// highest power first, it has the points of the wrong shards as roots.
func (f *Field) berlekampMassey(s []uint16) []uint16 {
	current, previous := make([]uint16, len(s)+1), []uint16{1}
	current[0] = 1
	length, gap, lastDiscrepancy := 0, 1, uint16(1)
	for n := range s {
		var discrepancy uint16
		for i, c := range current[:length+1] {
			discrepancy ^= f.times(c, s[n-i])
		}
		if discrepancy != 0 {
			before := slices.Clone(current[:length+1])
			f.addScaled(current[gap:gap+len(previous)], previous, f.log[f.over(discrepancy, lastDiscrepancy)])
			if 2*length <= n {
				length, gap, previous, lastDiscrepancy = n+1-length, 0, before, discrepancy
			}
		}
		gap++
	}
	return current[:length+1]
}

// evaluate takes the coefficient of the highest power first.
func (f *Field) evaluate(coefficients []uint16, x uint16) (value uint16) {
	for _, c := range coefficients {
		value = f.times(value, x) ^ c
	}
	return value
}
