package repair

import (
	"image"
	"math"
)

// The prior of a low-frequency symbol is centred on what its neighbours predict.
// These weights were tuned for PSNR on photographs and printed text, at BERs
// from 0.0005 to 0.05.
const (
	// The scale of the prior is at least this many steps, and this share of the quantiser's range.
	leastScale, leastScaleOfRange = 0.4, 0.004
	// The scale grows with the neighbours' interquartile range, their surprise,
	// the picture's slope, and the variance that remains in their estimates.
	spreadWeight, surpriseWeight, slopeWeight, varianceWeight = 0.6, 0.85, 0.1, 0.6

	diagonalWeight  = 0.5  // of the corners, in judging the direction of an edge
	curvatureWeight = 0.33 // of the predictor that is exact for a curved surface
)

// neighbours are the nodes in each of the directions and in its opposite.
type neighbours [8]*node

var directions = [4]image.Point{{1, 0}, {0, 1}, {1, 1}, {1, -1}}

func medianPrediction(around *neighbours) (location, scale float32) {
	var values, surprises [8]int32
	for i, n := range around {
		values[i], surprises[i] = sortable(n.mean), sortable(n.surprise)
	}
	sort8(&values)
	sort8(&surprises)
	location = float32(values[3]+values[4]) / (2 * sortableUnit)
	return location, max(spreadWeight*float32(values[5]-values[2]), float32(surprises[3])) / sortableUnit
}

// Integers sort without branches, and faster than floats, whose min and max mind NaN.
const sortableUnit = 256

func sortable(v float32) int32 { return int32(v * sortableUnit) }

// sort8 is Batcher's odd-even merge sort.
func sort8(v *[8]int32) {
	order := func(i, j int) { v[i], v[j] = min(v[i], v[j]), max(v[i], v[j]) }
	for i := 0; i < 8; i += 4 {
		order(i, i+1)
		order(i+2, i+3)
		order(i, i+2)
		order(i+1, i+3)
		order(i+1, i+2)
	}
	for i := range 4 {
		order(i, i+4)
	}
	order(2, 4)
	order(3, 5)
	for i := 1; i < 7; i += 2 {
		order(i, i+1)
	}
}

// linearPrediction leans towards the direction in which the picture changes least.
func linearPrediction(around *neighbours) (location, scale float32) {
	east, west, south, north := around[0].mean, around[1].mean, around[2].mean, around[3].mean
	southEast, northWest, northEast, southWest := around[4].mean, around[5].mean, around[6].mean, around[7].mean
	acrossRows := abs(north-south) + diagonalWeight*(abs(southEast-east)+abs(northEast-east)+abs(northWest-west)+abs(southWest-west)) + 1
	alongRows := abs(west-east) + diagonalWeight*(abs(southEast-south)+abs(southWest-south)+abs(northWest-north)+abs(northEast-north)) + 1
	share := acrossRows * acrossRows / (acrossRows*acrossRows + alongRows*alongRows)
	location = (share*(west+east) + (1-share)*(north+south)) / 2
	curved := (west+east+north+south)/2 - (southEast+northWest+northEast+southWest)/4
	location += curvatureWeight * (curved - location)

	var surprise, variance float32
	for _, n := range around {
		surprise += n.surprise
		variance += n.variance
	}
	scale = surpriseWeight*surprise/8 + slopeWeight*min(acrossRows, alongRows)
	return location, float32(math.Sqrt(float64(scale*scale + varianceWeight*variance/8)))
}

// A prior is a mixture of a uniform pmf and of Student's t with three degrees of
// freedom, whose tails are heavy: lighter ones would wipe out true edges.
type prior struct {
	location, scale float32
	flat, levels    float32 // the uniform pmf's share and width
}

// update multiplies the likelihoods by the prior.
func (n *node) update(candidates []Candidate, other float32, p prior) {
	peak, inverse, level := 2/(math.Pi*p.scale), 1/(p.scale*p.scale), p.flat/p.levels
	stray := other * (1 - p.flat)
	mass, first, second := stray, float32(0), stray*p.scale*p.scale
	byT, byFlat := other, other
	for _, c := range candidates {
		d := c.Value - p.location
		tail := 1 + d*d*inverse
		t := c.Weight * peak / (tail * tail)
		byT, byFlat = byT+t, byFlat+c.Weight/p.levels
		share := (1-p.flat)*t + level*c.Weight
		mass, first, second = mass+share, first+share*d, second+share*d*d
	}
	if mass > 0 {
		shift := first / mass
		n.mean, n.variance, n.stray = p.location+shift, max(0, second/mass-shift*shift), stray/mass
		n.support = byT / byFlat
	}
}

// flatShare returns the share of the uniform pmf that best explains the nodes.
func flatShare(nodes []node) float32 {
	low, high := float32(0), float32(1)
	for range 7 {
		share, slope := (low+high)/2, float32(0)
		for i := range nodes {
			if support := nodes[i].support; support > 0 {
				slope += (1 - support) / (share + (1-share)*support)
			}
		}
		if slope > 0 {
			low = share
		} else {
			high = share
		}
	}
	return low
}

func abs(v float32) float32 { return math.Float32frombits(math.Float32bits(v) &^ (1 << 31)) }
