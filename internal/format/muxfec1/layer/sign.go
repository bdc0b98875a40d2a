package layer

// A signPredictor is a linear predictor of a sign from its neighbours, whose output is the vote.
// It adapts by least mean squares, since the correlations differ from picture to picture.
type signPredictor struct {
	byClass [classes][len(signNeighbours)]int32 // in 256ths
	// For the band at hand.
	weights *[len(signNeighbours)]int32
	offsets [len(signNeighbours)]int
}

// sureVote is the vote that a sign is trained towards. Votes are clipped to it, so
// that one that is right and more than sure does not pull its weights back.
const sureVote = 768

func (p *signPredictor) reset() {
	for class := range p.byClass {
		for i, w := range trained.Classes[class].Signs {
			p.byClass[class][i] = int32(w) << 8
		}
	}
}

// readSign reports whether a sign is negative. What was coded is whether it goes against
// its prediction, with the vote's strength as the context, so that the two signs share their statistics.
func (d *decoder) readSign(at int) bool {
	// What an earlier layer left over is tied to the sign that it coded, more than to the neighbours.
	if known := int8(d.levels[at]); known != 0 {
		return d.decide(signContexts+signScales) != (known < 0)
	}
	var seen [len(signNeighbours)]int32
	vote, weights, levels := int32(0), d.signs.weights, d.levels
	for i, offset := range &d.signs.offsets {
		seen[i] = int32(signFeature[levels[at+offset]])
		vote += weights[i] * seen[i]
	}
	vote = max(-sureVote, min(sureVote, vote>>8))
	negative := d.decide(signContexts+int(max(vote, -vote)>>6)) != (vote < 0)
	miss := (int32(sureVote-2*sureVote*toInt(negative)) - vote) >> 4
	for i, e := range &seen {
		weights[i] += miss * e
	}
	return negative
}

// signFeature is a neighbour's input to the predictor. It grows more slowly than the level,
// or one large coefficient would outvote all the others.
var signFeature = func() (table [256]int8) {
	for i := range table {
		m := magnitude(byte(i))
		table[i] = int8(min(2*m, m+2, 6+m/3, 10) * (1 - i>>7*2))
	}
	return table
}()
