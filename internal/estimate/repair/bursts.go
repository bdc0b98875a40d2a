package repair

import "math/bits"

// findBursts runs the forward-backward algorithm on a chain of two states, in a
// burst and outside, with the given probabilities to change at each step. It reports
// the steps that are likelier inside, from the last to the first. likelihoodRatio is that
// of inside to outside at a step, and odds has room for the forward odds of each step.
func findBursts(odds []float64, enter, leave float64, likelihoodRatio func(i int) float64, found func(i int)) {
	before := enter / leave
	for i := range odds {
		odds[i] = before * likelihoodRatio(i)
		before = (enter + (1-leave)*odds[i]) / (1 - enter + leave*odds[i])
	}
	after := 1.0
	for i := len(odds) - 1; i >= 0; i-- {
		onward := after * likelihoodRatio(i)
		if odds[i]*after > 1 {
			found(i)
		}
		after = (leave + (1-leave)*onward) / (1 - enter + enter*onward)
	}
}

// The probabilities that a long burst starts and ends at a symbol. The first is low, since
// Estimate deals better with short bursts, and a busy row must not pass for a long one.
const longBurstStarts, longBurstEnds = 1e-7, 0.005

// Steps between symbols are told apart by their number of bits, on a scale of at most 7.
const stepClasses = 8

// EraseLongBursts marks as Erased the long runs of Doubtful symbols that look more
// like random words of the channel than like the band's Sure symbols. Estimate
// would keep them, since each has rough neighbours and so a wide prior.
func (b *Lowband) EraseLongBursts(c *Channel) {
	shift := max(0, bits.Len(uint(b.Levels-1))-(stepClasses-1))
	level := func(i int) int { return int(b.Symbols[i]) >> shift }
	step := func(i int) int { return bits.Len(uint(max(level(i)-level(i-1), level(i-1)-level(i)))) }

	var counts [stepClasses][stepClasses]float64 // by the step before
	var totals [stepClasses]float64
	for i := range b.Symbols {
		if i%b.Width >= 2 && min(b.Trust[i], b.Trust[i-1], b.Trust[i-2]) == Sure {
			counts[step(i-1)][step(i)]++
			totals[step(i-1)]++
		}
	}
	ofRandomWords := c.randomSteps(shift)
	likelihoodRatio := func(i int) float64 {
		if i%b.Width < 2 || min(b.Trust[i], b.Trust[i-1], b.Trust[i-2]) == Erased {
			return 1
		}
		// Where little is sure, the picture is taken to be as rough as random words.
		const priorCount = 20
		before, random := step(i-1), ofRandomWords[level(i-1)][step(i)]
		return random * (totals[before] + priorCount) / (counts[before][step(i)] + priorCount*random + 1e-9)
	}
	// The threshold lies far above the best score of any run that passed its check.
	run, falseAlarm := 1.0, 1.0
	for i, trust := range b.Trust {
		if trust == Sure {
			run = max(1, run*likelihoodRatio(i))
			falseAlarm = max(falseAlarm, run)
		}
	}
	findBursts(make([]float64, len(b.Symbols)), min(longBurstStarts, longBurstEnds/falseAlarm/falseAlarm), longBurstEnds, func(i int) float64 {
		if b.Trust[i] == Sure {
			return 0
		}
		return likelihoodRatio(i)
	}, func(i int) { b.Trust[i] = Erased })
}

// randomSteps returns the pmf of the step from each level to that of a random word.
func (c *Channel) randomSteps(shift int) [][stepClasses]float64 {
	pmfs := make([][stepClasses]float64, 1<<(stepClasses-1))
	for from := range pmfs {
		for symbol, class := range c.classes {
			to := symbol >> shift
			pmfs[from][bits.Len(uint(max(to-from, from-to)))] += c.ofRandomWord(float64(class.Size))
		}
	}
	return pmfs
}
