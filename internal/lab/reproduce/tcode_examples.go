package reproduce

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/imgmux/imgmux/entropy"
	"github.com/imgmux/imgmux/entropy/tcode"
)

func tcodeExamples(ctx context.Context, o Options) (*Result, error) {
	set := must(tcode.Realize(2, tcode.Step{PrefixLen: 1, Copies: 2}, tcode.Step{PrefixLen: 2, Copies: 1}))
	claims := []Claim{
		sameText("Fig. 1: words of "+set.String(), "[0 100 110 111 1010 10110 10111]", fmt.Sprint(set.Shortest(100))),
		longestWordClaim(ctx),
	}
	trials := o.trials(10_000, 200_000)
	for _, n := range []int{16, 40, 100} {
		claims = append(claims, synchronisationClaim(ctx, n, trials, o.Seed))
	}
	return &Result{
		Method: fmt.Sprintf("A delay is the mean, over %d flipped bits, of the bits until the decoder is in step again. "+
			"The sources follow Zipf's law, and the Huffman codes are canonical.", trials),
		Claims: claims,
	}, nil
}

// longestWordClaim tries Theorem 5.1 on a source that an unpruned search turned up.
func longestWordClaim(ctx context.Context) Claim {
	weights := []float64{46, 21, 15, 11, 6, 4, 2, 1}
	best := must(tcode.Match(ctx, weights, nil))
	bounded := must(tcode.Match(ctx, weights, &tcode.Options{AsPublished: true}))
	return statement("Theorem 5.1: longest word of the best code for 8 symbols", "at most 7 bits", bounded.MeanLength <= best.MeanLength,
		"%d bits, for the weights %v", slices.Max(best.Code.Lengths()), weights).
		because(fmt.Sprintf("The lengths %v take %.4f bits a symbol; the best that keep to the theorem take %.4f.",
			best.Code.Lengths(), best.MeanLength, bounded.MeanLength))
}

func synchronisationClaim(ctx context.Context, n, trials int, seed uint64) Claim {
	weights := make([]float64, n)
	for rank := range weights {
		weights[rank] = 1 / float64(rank+1)
	}
	best := must(tcode.Match(ctx, weights, nil))
	huffman := must(entropy.Huffman(weights))
	delays := meanOfTrials(ctx, trialGroups, 2, seed, func(rng *rand.Rand, sums []float64) {
		seed := rng.Uint64()
		for i, code := range []tcode.PrefixCode{best.Code, huffman} {
			delay := must(tcode.SyncDelay(code, weights, trials/trialGroups, seed))
			sums[i] += delay.Bits
		}
	})
	ratio := jackknife(func(v view) float64 { return delays[v][0] / delays[v][1] })
	return between(fmt.Sprintf("Section 3: T-code against Huffman, %d symbols", n), "back in step sooner", ratio, 0, 1,
		"delay %.1f against %.1f bits, or %.2f times; length %.3f against %.3f", delays[allTrials][0], delays[allTrials][1], ratio,
		best.MeanLength, entropy.MeanLength(weights, huffman.Lengths()))
}
