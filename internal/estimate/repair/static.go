package repair

import "math/bits"

// findBursts runs the forward-backward algorithm on a chain of two states, in a
// burst and outside, with the given chances to change at each step. It reports
// the steps that are likelier inside, from the last to the first. evidence is the ratio
// of a step's likelihoods in the two states, and odds has room for one number a step.
func findBursts(odds []float64, enter, leave float64, evidence func(i int) float64, found func(i int)) {
	before := enter / leave
	for i := range odds {
		odds[i] = before * evidence(i)
		before = (enter + (1-leave)*odds[i]) / (1 - enter + leave*odds[i])
	}
	after := 1.0
	for i := len(odds) - 1; i >= 0; i-- {
		onward := after * evidence(i)
		if odds[i]*after > 1 {
			found(i)
		}
		after = (leave + (1-leave)*onward) / (1 - enter + enter*onward)
	}
}

// The chances that static starts and ends at a symbol. The first is low, since
// Estimate deals better with short bursts, and a busy row must not pass for a long one.
const staticStarts, staticEnds = 1e-7, 0.005

// Steps between symbols are told apart by their number of bits, on a scale of at most 7.
const stepClasses = 8

// EraseStatic marks as Erased the long runs of Doubtful symbols that look more
// like random words of the channel than like the band's Sure symbols. They
// vouch for each other's roughness, so Estimate would keep them.
func (b *Lowband) EraseStatic(c *Channel) {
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
	byChance := c.randomSteps(shift)
	evidence := func(i int) float64 {
		if i%b.Width < 2 || min(b.Trust[i], b.Trust[i-1], b.Trust[i-2]) == Erased {
			return 1
		}
		// Where little is sure, the picture is taken to be as rough as static.
		const priorCount = 20
		before, chance := step(i-1), byChance[level(i-1)][step(i)]
		return chance * (totals[before] + priorCount) / (counts[before][step(i)] + priorCount*chance + 1e-9)
	}
	// Static must look the part far more than any run that is known to be none.
	run, falseAlarm := 1.0, 1.0
	for i, trust := range b.Trust {
		if trust == Sure {
			run = max(1, run*evidence(i))
			falseAlarm = max(falseAlarm, run)
		}
	}
	findBursts(make([]float64, len(b.Symbols)), min(staticStarts, staticEnds/falseAlarm/falseAlarm), staticEnds, func(i int) float64 {
		if b.Trust[i] == Sure {
			return 0
		}
		return evidence(i)
	}, func(i int) { b.Trust[i] = Erased })
}

// randomSteps returns the law of the step from each level to that of a random word.
func (c *Channel) randomSteps(shift int) [][stepClasses]float64 {
	laws := make([][stepClasses]float64, 1<<(stepClasses-1))
	for from := range laws {
		for symbol, class := range c.classes {
			to := symbol >> shift
			laws[from][bits.Len(uint(max(to-from, from-to)))] += c.ofRandomWord(float64(class.Size))
		}
	}
	return laws
}
