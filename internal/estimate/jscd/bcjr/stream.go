package bcjr

import "github.com/imgmux/imgmux/internal/sys/mem"

// A Stream is what is known of the bits.
type Stream struct {
	// Ones has the probability that each bit was sent as 1, by what was received of it alone.
	Ones []float32
	// Risks has, for each bit, how often the stream is expected to slip and to derail there.
	Risks []Risk
	// Slack is the most bits that follow the last codeword.
	Slack int
	// Cut is set if the codewords may go on past the bits.
	Cut bool
}

// A Risk is a rate of slips and one of derailing.
type Risk struct{ Slip, Derail float32 }

// Add appends a bit.
func (s *Stream) Add(one float32, risk Risk) {
	s.Ones, s.Risks = append(s.Ones, one), append(s.Risks, risk)
}

// ending weighs the paths that stop at a bit, with all their symbols or without.
func (s *Stream) ending(bit int, finished bool) float32 {
	const unforeseen = 1e-6 // the beam may have lost the true path
	if s.Cut || finished && bit <= len(s.Ones) && bit >= len(s.Ones)-s.Slack {
		return 1
	}
	return unforeseen
}

// A riskReader charges each bit's risk once.
type riskReader struct{ next int }

// upTo returns the probabilities of a slip and of derailing, since the last call.
func (r *riskReader) upTo(s *Stream, bit int) (slip, derail float32) {
	for ; r.next < min(bit, len(s.Risks)); r.next++ {
		slip += s.Risks[r.next].Slip
		derail += s.Risks[r.next].Derail
	}
	return slip / (1 + slip), derail / (1 + derail)
}

// slipShape is the pmf of the number of bits that a slip gains, from −6 to 6.
var slipShape = [...]float32{0.03, 0.05, 0.07, 0.09, 0.12, 0.14, 0, 0.14, 0.12, 0.09, 0.07, 0.05, 0.03}

// slipTable makes a slip look like a symbol whose codewords have those lengths, and fit any bits.
var slipTable = func() (t table) {
	for i := range int32(len(slipShape)) {
		length := i - int32(len(slipShape)/2)
		t.forward, t.backward = append(t.forward, term{src: -length}), append(t.backward, term{src: length})
	}
	for range beam {
		t.numbers = append(t.numbers, 1)
	}
	return t
}()

func (d *Decoder) slipWeights(slip float32) []float32 {
	for _, share := range slipShape {
		d.slips = append(d.slips, slip*share)
	}
	weights := d.slips[len(d.slips)-len(slipShape):]
	weights[len(slipShape)/2] = 1 - slip
	return weights
}

// likelihoods has, for a 0 and for a 1, how well it explains what was received at each bit.
//
// They are ratios to a memoryless source with the recent share of ones. That source then
// stands for the bits that a path leaves unread, so paths of different lengths compare fairly.
type likelihoods [2][]float32

// margin is the number of bits before the first, and after the last, that a table may ask for.
const margin = 4 * beam

func (l *likelihoods) load(s *Stream) {
	for bit := range l {
		l[bit] = mem.Resize(l[bit], len(s.Ones)+2*margin)
		clear(l[bit][:margin])
		for i := margin + len(s.Ones); i < len(l[bit]); i++ {
			l[bit][i] = 1
		}
	}
	const memory, leastShare = 64, 0.1
	lately := float32(0.5)
	for i, one := range s.Ones {
		share := leastShare + (1-2*leastShare)*lately
		usual := 1 / (share*one + (1-share)*(1-one))
		l[0][margin+i], l[1][margin+i] = (1-one)*usual, one*usual
		lately += (one - lately) / memory
	}
}
