package modem

import (
	"math"
	"math/cmplx"

	"github.com/imgmux/imgmux/internal/link/signal"
)

// findFrequency maximises a periodogram that is coherent within blocks. It lengthens the
// blocks, and so narrows the peak, for as long as the gain holds still across them.
func findFrequency(all []observation, noise float64) float64 {
	const (
		firstBlock = 512
		cellLength = 16
		// blockCost, in nats, is the price of one more gain in the model. Chance explains 1.
		blockCost = 2
		// leastRise, in nats, keeps a short frame at the frequency 0 unless it shows another.
		leastRise = 4
	)
	cells := pool(all, cellLength)
	span := int(cells[len(cells)-1].at)
	frequency, block, bestEvidence := 0.0, firstBlock, math.Inf(-1)
	for longer := firstBlock; longer/4 <= span || longer == firstBlock; longer *= 4 {
		f := climb(cells, longer, frequency, 1/float64(8*longer), 8)
		for step := 1 / float64(16*longer); step > 1/float64(2048*longer); step /= 2 {
			f = climb(cells, longer, f, step, 1)
		}
		energy, blocks := periodogram(cells, longer, f)
		evidence := energy/noise - blockCost*float64(blocks)
		if evidence < bestEvidence {
			break
		}
		frequency, block, bestEvidence = f, longer, evidence
	}
	found, _ := periodogram(cells, block, frequency)
	if still, _ := periodogram(cells, block, 0); found-still < leastRise*noise {
		return 0
	}
	return frequency
}

// pool sums the observations within each cell of so many symbols, at their centre of weight.
func pool(all []observation, cellLength int32) (cells []observation) {
	for len(all) > 0 {
		var cell observation
		var moment float64
		for index := all[0].at / cellLength; len(all) > 0 && all[0].at/cellLength == index; all = all[1:] {
			cell.correlation += all[0].correlation
			cell.weight += all[0].weight
			moment += all[0].weight * float64(all[0].at)
		}
		cell.at = int32(math.Round(moment / cell.weight))
		cells = append(cells, cell)
	}
	return cells
}

// climb returns the best of the frequencies within so many steps of a centre.
func climb(cells []observation, block int, centre, step float64, steps int) float64 {
	best, most := centre, 0.0
	for i := -steps; i <= steps; i++ {
		f := centre + float64(i)*step
		if energy, _ := periodogram(cells, block, f); energy > most {
			best, most = f, energy
		}
	}
	return best
}

// periodogram returns the energy that one gain for each block explains, and the number of blocks.
func periodogram(cells []observation, block int, frequency float64) (energy float64, blocks int) {
	for ; len(cells) > 0; blocks++ {
		var sum complex128
		var weight float64
		for index := int(cells[0].at) / block; len(cells) > 0 && int(cells[0].at)/block == index; cells = cells[1:] {
			sum += cells[0].correlation * cmplx.Rect(1, -2*math.Pi*frequency*float64(cells[0].at))
			weight += cells[0].weight
		}
		energy += signal.Power(sum) / weight
	}
	return energy, blocks
}
