package main

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/imgmux/imgmux/internal/coeff"
)

// An example is some inputs and a target. It stands for weight others that were passed over.
type example struct {
	inputs         []int8
	target, weight float64
}

// fitLinear starts from equal weights. The indices depend on the model through their prices, so it takes a few rounds.
func fitLinear(s settings) error {
	l, random := untrained(), rand.New(rand.NewPCG(s.seed, 1))
	for round := range 6 {
		o := new(coeff.Observer)
		var magnitudes [coeff.Classes][]example
		var signs [coeff.Classes][2][]example
		if round%2 == 1 {
			o.Magnitude = func(class int, inputs []int8, evidence int) {
				rarity := 200
				if evidence > 0 {
					rarity = 8
				}
				if random.IntN(rarity) == 0 {
					magnitudes[class] = append(magnitudes[class], example{slices.Clone(inputs), float64(evidence), float64(rarity)})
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
		if s.teach(o, coeff.Model{Linear: l}, random); round%2 == 0 {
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
	for context := range l.Chances {
		l.Chances[context] = 1 << 15
		if context < coeff.IndexContexts && context%coeff.ContextsPerSet == 0 {
			l.Chances[context] = 55000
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
	const evidencePerStep = 3
	w := slices.Repeat([]float64{0.02}, len(weights))
	for range 30 {
		up, down := make([]float64, len(w)), make([]float64, len(w))
		for _, e := range examples {
			mean := dot(w, e.inputs)
			raise, lower := e.weight*e.target/mean, e.weight*(evidencePerStep+e.target)/(evidencePerStep+mean)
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
			surprise := e.target - 1/(1+math.Exp(-dot(w, e.inputs)))
			for i, v := range e.inputs {
				slope[i] += float64(v) * surprise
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
