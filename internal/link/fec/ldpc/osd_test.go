package ldpc

import (
	"bytes"
	"math/rand/v2"
	"testing"
)

func (l link) word() *codeword {
	w := new(codeword)
	w.reset(l.graph(), l.block(0))
	copy(w.bytes, l.data)
	w.addChecksum()
	w.addParity()
	return w
}

func bitOf(columns []uint16, bit int) uint16 {
	return columns[bit/lanes] >> (lanes - 1 - bit%lanes) & 1
}

func TestEffectsMatchRealFlips(t *testing.T) {
	w := newLink(t, 102, 206).word()
	positions := rand.New(rand.NewPCG(1, 2)).Perm(w.graph.columns() * lanes)[:weakBits]
	for i, got := range w.effectsOf(positions, weakBits) {
		flip := func() { w.columns[positions[i]/lanes] ^= 0x8000 >> (positions[i] % lanes) }
		flip()
		w.columnsToBytes()
		w.failedChecks()
		want := newEffects(1, weakBits)[0]
		want.setChecksum(w.checksumError())
		want.flips()[i/8] = 1 << (i % 8)
		for check := range len(w.syndrome) * lanes {
			if bitOf(w.syndrome, check) == 1 {
				want.flipCheck(check)
			}
		}
		flip()
		if !bytes.Equal(got, want) {
			t.Fatalf("bit %d: %x, want %x", positions[i], got, want)
		}
	}
}

// The beliefs spell another codeword, weakly where it differs. No check fails,
// so only the checksum can lead back.
func TestSolverLeavesANeighbouringCodeword(t *testing.T) {
	l := newLink(t, 2000, 2050)
	sent := l.word()
	d := decoder{word: *l.word()}
	d.word.bytes[777] ^= 0x10
	d.word.addParity()

	beliefs := make([]llr, len(sent.columns)*lanes)
	for bit := range beliefs {
		strength := llr(300 + bit%100)
		if bitOf(sent.columns, bit) != bitOf(d.word.columns, bit) {
			strength = 20
		}
		beliefs[bit] = strength * (1 - 2*llr(bitOf(d.word.columns, bit)))
	}
	if d.decide(beliefs) || d.word.failedChecks() != 0 {
		t.Fatal("the beliefs are not a wrong codeword")
	}
	if !d.solveWeakest(beliefs, weakBits) || !bytes.HasPrefix(d.word.bytes, l.data) {
		t.Error("the data was not recovered")
	}
}
