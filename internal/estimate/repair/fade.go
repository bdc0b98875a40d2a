package repair

import "math"

// Fade weakens a run of variable-length coded coefficients by the chance that
// their decoder was out of step. slips gives how often that is expected to have
// happened before a coefficient, or +Inf from where its bits did not arrive.
func Fade(run []float32, slips func(i int) float64) {
	const stride = 16
	floor := sameness(run)
	for from := 0; from < len(run); from += stride {
		to := min(from+stride, len(run))
		expected := slips(to - 1)
		if math.IsInf(expected, 1) {
			clear(run[from:])
			return
		}
		weight := floor + (1-floor)*above(faintest, float32(math.Exp(-expected)))
		for i := from; i < to; i++ {
			run[i] *= weight
		}
	}
}

// faintest is the weight below which detail is left out. PSNR would keep it, but
// faint detail in the wrong place looks worse than blur.
const faintest = 0.12

// above maps the range from least to 1 onto 0 to 1.
func above(least, v float32) float32 { return max(0, min(1, (v-least)/(1-least))) }

// sameness is how much of a run still fits when it is out of step, and so moved
// sideways: nearly all for a ruled line or a regular pattern, and little else.
func sameness(run []float32) float32 {
	const near, far = 1, 3
	var energy, product float32
	for i := far; i < len(run); i++ {
		energy += run[i] * run[i]
		product += run[i] * (run[i-near] + run[i-far])
	}
	if energy == 0 {
		return 0
	}
	return above(faintest, product/2/energy)
}
