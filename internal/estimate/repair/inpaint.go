package repair

// inpaint fills the values whose weight in known is 0 from ever coarser
// averages of the others, or with fallback if there are none.
func inpaint(values, known []float32, width, height int, fallback float32) {
	if len(values) == 1 {
		values[0] += (1 - known[0]) * (fallback - values[0])
		return
	}
	halfWidth, halfHeight := (width+1)/2, (height+1)/2
	coarse, coarseKnown := make([]float32, halfWidth*halfHeight), make([]float32, halfWidth*halfHeight)
	for y := range height {
		for x := range width {
			coarse[y/2*halfWidth+x/2] += known[y*width+x] * values[y*width+x]
			coarseKnown[y/2*halfWidth+x/2] += known[y*width+x]
		}
	}
	for i, weight := range coarseKnown {
		if weight > 0 {
			coarse[i], coarseKnown[i] = coarse[i]/weight, 1
		}
	}
	inpaint(coarse, coarseKnown, halfWidth, halfHeight, fallback)

	farther := func(i, n int) int { return max(0, min(n-1, i/2-1+i%2*2)) }
	for y := range height {
		near, far := coarse[y/2*halfWidth:], coarse[farther(y, halfHeight)*halfWidth:]
		for x := range width {
			if known[y*width+x] == 0 {
				other := farther(x, halfWidth)
				values[y*width+x] = (9*near[x/2] + 3*near[other] + 3*far[x/2] + far[other]) / 16
			}
		}
	}
}
