package coeff

// A steering makes one pass of the nets land on its goal, where finding the step that
// does would take three. It changes the price of a bit from row to row. That costs
// next to nothing: near the best price, rate and error trade almost as they do by the step.
type steering struct {
	// guide is an earlier coding of the strip, which shows how the bytes are spread over the rows.
	guide []mark
	// goal is the bytes for the layer, and 0 for no steering.
	goal float64

	// passed counts the guide's marks that are behind, and start is the first of them in the present band.
	passed, start int
	// spent and foreseen are the bytes of the recent rows, and what the guide said for them.
	spent, foreseen float64
	price           float64
}

// leastSteered is the bytes of a strip under which its rows are too few, and passes cheap enough.
const leastSteered = 1500

// A per cent fewer bytes takes priceLeverage per cent more in price. Past the bounds the loss shows.
const priceLeverage, lowestPrice, highestPrice = 3.6, 0.65, 1.5

// steer returns the price for row y as a multiple of the usual one. The last of the marks is that row's.
func (s *steering) steer(marks []mark, y int) float32 {
	if s.goal == 0 {
		return 1
	}
	here, before := marks[len(marks)-1], s.guide[s.passed].bytes
	for s.guide[s.start].band < here.band {
		s.start++
	}
	for s.passed = max(s.passed, s.start); s.passed < s.start+y && s.guide[s.passed].band == here.band; {
		s.passed++
	}
	end := s.guide[len(s.guide)-1].bytes
	scale := s.goal / float64(max(1, end-s.guide[0].bytes))

	// How far the guide is off differs from band to band, so the older rows fade.
	foreseen := float64(scale * float64(s.guide[s.passed].bytes-before))
	kept, prior := max(0, 1-4*foreseen/s.goal), s.goal/16
	s.spent = float64(kept*s.spent) + float64(here.bytes-marks[len(marks)-2].bytes)
	s.foreseen = float64(kept*s.foreseen) + float64(foreseen*(1+(1-s.price)/priceLeverage))

	needed := scale * float64(end-s.guide[s.passed].bytes) * (s.spent + prior) / (s.foreseen + prior)
	left := s.goal - float64(here.bytes-marks[0].bytes)
	s.price = max(lowestPrice, min(highestPrice, 1+float64(priceLeverage*(1-left/max(1, needed)))))
	return float32(s.price)
}
