package ldpc

import "github.com/imgmux/imgmux/internal/sys/mem"

const (
	burstExit      = 1.0 / 32 // probability that a burst ends at each bit; other lengths cost little
	sweepsPerRound = 3        // between two revisions of the priors
)

// burstModel fits a Gilbert-Elliott channel to the decoder's beliefs. In a
// burst a bit is random; outside, it is as the channel's prior says.
type burstModel struct {
	share   float32 // of all bits, in bursts
	goodBER float32 // outside bursts, for hard input
	minBER  float32 // floor of both estimates, which could not recover from 0
	soft    bool

	channel []llr     // the priors without bursts
	forward []float32 // likelihood ratio of a burst at each bit, given the bits before it
}

func (f *burstModel) reset(priors []llr, ber float32, soft bool) {
	f.share, f.goodBER, f.minBER, f.soft = min(2*ber, 0.5), ber/16, ber/256, soft
	f.channel = append(f.channel[:0], priors...)
	f.forward = mem.Resize(f.forward, len(priors))
}

// revise runs the forward-backward algorithm over the bits in the order sent,
// replaces the priors, and takes one expectation-maximisation step on the model.
func (f *burstModel) revise(priors, beliefs []llr) {
	steady := f.share / (1 - f.share)
	entry := burstExit * steady
	// advance moves the likelihood ratio of a burst past a bit that fits the good state
	// so many times better. The chain is reversible: this serves both ways.
	advance := func(ratio, fit float32) float32 {
		return (ratio*(1-burstExit) + fit*entry) / (ratio*burstExit + fit*(1-entry))
	}

	ratio := steady
	for i := range priors {
		f.forward[i] = ratio
		trust, agreement := f.observe(i, beliefs[i]-priors[i])
		ratio = advance(ratio, 1+trust*agreement)
	}

	var inBursts, goodErrors float64
	ratio = steady
	for i := len(priors) - 1; i >= 0; i-- {
		trust, agreement := f.observe(i, beliefs[i]-priors[i])
		fit := 1 + trust*agreement
		burstRatio := f.forward[i] * ratio / steady // by the other bits alone
		ratio = advance(ratio, fit)
		scale := 1 / (burstRatio + fit)
		inBursts += float64(burstRatio * scale)
		if trust == 0 {
			continue
		}
		goodErrors += float64((1 - trust) * (1 - agreement) / 2 * scale)

		// Go only half way: with whole steps the bursts found feed on themselves.
		wrongRatio := (1 + burstRatio - trust) / (1 + burstRatio + trust)
		prior := magnitudeOf((wrongRatio + oddsOf(abs(int(priors[i])))) / 2)
		prior *= f.channel[i]>>15 | 1
		beliefs[i] += prior - priors[i]
		priors[i] = prior
	}
	bits := float64(len(priors))
	f.share = min(max(float32(inBursts/bits), f.minBER), 0.5)
	f.goodBER = min(max(float32(goodErrors/(bits-inBursts+1)), f.minBER), 0.25)
}

// observe returns P(right) - P(wrong) for received bit i twice: by the channel
// outside a burst, and by what the checks say of it. Bits that never crossed
// the channel get no trust.
func (f *burstModel) observe(i int, fromChecks llr) (trust, agreement float32) {
	channel := f.channel[i]
	if channel == 0 || channel == certain {
		return 0, 0
	}
	trust = 1 - 2*f.goodBER
	if f.soft {
		trust = min(tanhOf[abs(int(channel))], 1-2*f.minBER)
	}
	sign := float32((channel^fromChecks)>>15 | 1)
	return trust, sign * tanhOf[min(abs(int(fromChecks)), certain)]
}
