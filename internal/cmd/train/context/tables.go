package main

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"

	"github.com/imgmux/imgmux/internal/coeff"
)

// fitTables takes turns at coding with the tables and setting them to what was coded.
func fitTables(s settings) error {
	m, err := s.loadModel()
	if err != nil {
		return err
	}
	random := rand.New(rand.NewPCG(s.seed, 2))
	for range 2 {
		o := new(coeff.Observer)
		s.teach(o, coeff.Model{Linear: m.Linear}, random)
		if m.Nets != nil {
			s.teach(o, m, random)
		}
		setTables(m.Linear, o)
	}
	return s.saveLinear(m.Linear)
}

func (s settings) teach(o *coeff.Observer, m coeff.Model, random *rand.Rand) {
	for range s.lessons {
		l := s.lesson(random)
		o.Watch(l.planes, m, l.steps)
	}
}

func (s settings) saveLinear(l *coeff.Linear) error {
	file, err := binary.Append(nil, binary.LittleEndian, l)
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(s.modelDir, "linear.bin"), file, 0o644)
}

// setTables takes the counts. Rare contexts lean on those of the neighbouring scales, and then on their old chance.
func setTables(l *coeff.Linear, o *coeff.Observer) {
	const oldWeight, mostBorrowed = 4, 60
	for context, counts := range o.Decisions {
		for _, near := range []int{context - coeff.ContextsPerScale, context + coeff.ContextsPerScale} {
			if near >= 0 && max(near, context) < coeff.IndexContexts {
				theirs := o.Decisions[near]
				weight := min(0.5, mostBorrowed/(theirs[0]+theirs[1]+1))
				counts[0], counts[1] = counts[0]+weight*theirs[0], counts[1]+weight*theirs[1]
			}
		}
		chance := (65536*counts[0] + oldWeight*float64(l.Chances[context])) / (counts[0] + counts[1] + oldWeight)
		l.Chances[context] = uint16(max(64, min(65530, chance)))
	}
	for kind, miss := range o.Misses {
		l.Shifts[kind] = int8(max(-100, min(100, math.Round(128*miss.Sum/(miss.Count+100)))))
	}
}
