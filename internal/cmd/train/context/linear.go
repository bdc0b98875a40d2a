package main

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"

	"github.com/imgmux/imgmux/internal/coeff"
)

// An example is some inputs and a target. Its weight undoes the subsampling.
type example struct {
	inputs         []int8
	target, weight float64
}

// fitLinear starts from equal weights. The indices depend on the model through their rates, so it takes a few rounds.
func fitLinear(s settings) error {
	l, random := untrained(), rand.New(rand.NewPCG(s.seed, 1))
	for round := range 6 {
		o := new(coeff.Observer)
		var magnitudes [coeff.Classes][]example
		var signs [coeff.Classes][2][]example
		if round%2 == 1 {
			o.Magnitude = func(class int, inputs []int8, value int) {
				oneIn := 200
				if value > 0 {
					oneIn = 8
				}
				if random.IntN(oneIn) == 0 {
					magnitudes[class] = append(magnitudes[class], example{slices.Clone(inputs), float64(value), float64(oneIn)})
				}
			}
			o.Sign = func(class, known int, inputs []int8, minus bool) {
				e := example{slices.Clone(inputs), 0, 1}
				if minus {
					e.target = 1
				}
				signs[class][known] = append(signs[class][known], e)
			}
		}
		s.observe(o, coeff.Model{Linear: l}, random)
		if round%2 == 0 {
			setTables(l, o)
			continue
		}
		for class := range l.Classes {
			w := &l.Classes[class]
			fitGeometric(w.Magnitudes[:], magnitudes[class])
			for known := range w.Signs {
				fitLogistic(w.Signs[known][:], signs[class][known])
			}
		}
	}
	if err := s.saveLinear(l); err != nil {
		return err
	}
	return fitTables(s)
}

func untrained() *coeff.Linear {
	l := new(coeff.Linear)
	for class := range l.Classes {
		w := l.Classes[class].Magnitudes[:]
		copy(w, slices.Repeat([]uint8{7}, len(w)))
		copy(w, []uint8{8, 80, 30})
	}
	for context := range l.Probabilities {
		l.Probabilities[context] = 1 << 15
		if context < coeff.IndexContexts && context%coeff.ContextsPerSet == 0 {
			l.Probabilities[context] = 55000
		}
	}
	return l
}

func dot(weights []float64, inputs []int8) (sum float64) {
	for i, v := range inputs {
		sum += weights[i] * float64(v)
	}
	return sum
}

// fitGeometric sets the weights under which the targets are likeliest as geometric variables
// whose means are the weighted sums. Multiplicative updates keep them above zero.
func fitGeometric(weights []uint8, examples []example) {
	const valuePerStep = 3
	w := slices.Repeat([]float64{0.02}, len(weights))
	for range 30 {
		up, down := make([]float64, len(w)), make([]float64, len(w))
		for _, e := range examples {
			mean := dot(w, e.inputs)
			raise, lower := e.weight*e.target/mean, e.weight*(valuePerStep+e.target)/(valuePerStep+mean)
			for i, v := range e.inputs {
				up[i] += float64(v) * raise
				down[i] += float64(v) * lower
			}
		}
		for i := range w {
			w[i] *= math.Pow((up[i]+1)/(down[i]+2), 1.5)
		}
	}
	for i, v := range w {
		weights[i] = uint8(min(127, math.Round(coeff.MagnitudeUnit*v)))
	}
}

// fitLogistic sets the weights whose sums are the likeliest logits of the targets, by damped Newton steps on each.
func fitLogistic(weights []int16, examples []example) {
	const ridge = 1000
	w := make([]float64, len(weights))
	for range 15 {
		slope, curvature := make([]float64, len(w)), make([]float64, len(w))
		for _, e := range examples {
			residual := e.target - 1/(1+math.Exp(-dot(w, e.inputs)))
			for i, v := range e.inputs {
				slope[i] += float64(v) * residual
				curvature[i] += float64(v) * float64(v) / 2
			}
		}
		for i := range w {
			w[i] += (slope[i] - ridge*w[i]) / (curvature[i] + ridge)
		}
	}
	for i, v := range w {
		weights[i] = int16(max(-32767, min(32767, math.Round(coeff.SignUnit*v))))
	}
}

// fitTables alternates between coding with the tables and estimating them from what was coded.
func fitTables(s settings) error {
	m, err := s.loadModel()
	if err != nil {
		return err
	}
	random := rand.New(rand.NewPCG(s.seed, 2))
	for range 2 {
		o := new(coeff.Observer)
		s.observe(o, coeff.Model{Linear: m.Linear}, random)
		if m.Nets != nil {
			s.observe(o, m, random)
		}
		setTables(m.Linear, o)
	}
	return s.saveLinear(m.Linear)
}

func (s settings) observe(o *coeff.Observer, m coeff.Model, random *rand.Rand) {
	for range s.crops {
		c := s.drawCrop(random)
		o.Encode(c.planes, m, c.steps)
	}
}

func (s settings) saveLinear(l *coeff.Linear) error {
	file, err := binary.Append(nil, binary.LittleEndian, l)
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(s.modelDir, "linear.bin"), file, 0o644)
}

// setTables estimates from the counts. Rare contexts are smoothed with those of the neighbouring scales, and with their old probability.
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
		p0 := (65536*counts[0] + oldWeight*float64(l.Probabilities[context])) / (counts[0] + counts[1] + oldWeight)
		l.Probabilities[context] = uint16(max(64, min(65530, p0)))
	}
	for kind, e := range o.Errors {
		l.Centroids[kind] = int8(max(-100, min(100, math.Round(128*e.Sum/(e.Count+100)))))
	}
}
