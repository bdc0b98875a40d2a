package reproduce

import (
	"context"
	"fmt"
	"slices"
)

// timeGrowthClaim is the one claim whose verdict depends on the machine.
const timeGrowthClaim = "growth of the time"

func tcodeFig3(ctx context.Context, o Options) (*Result, error) {
	sizes := sizesUpTo(o, 100, 10)
	published, err := runSearches(ctx, o, breadthFirst, skewedSources, sizes)
	if err != nil {
		return nil, err
	}
	ours, err := runSearches(ctx, o, withOurBounds, skewedSources, sizes)
	if err != nil {
		return nil, err
	}
	const publishedName, ourName = "the paper's criteria", "with our bounds"
	times, err := searchChart("Fig. 3, bottom: time to match a skewed source", "processor seconds",
		published.scatter(publishedName, secondsOf), ours.scatter(ourName, secondsOf)).SVG()
	if err != nil {
		return nil, err
	}

	// Growth is judged from 30 symbols on, where the clock can measure a search.
	large := sizes[slices.Index(sizes, 30):]
	setsPower, timePower := published.exponent(large, setsOf), published.exponent(large, secondsOf)
	at100 := published.sorted(100, setsOf)
	least, most := at100[0], at100[len(at100)-1]
	return &Result{
		Method: fmt.Sprintf("%d skewed sources of each size, searched breadth first. With our bounds, the time includes "+
			"a first guess and the count does not. %s", sourcesPerSize, skewMethod),
		Table: searchTable(published, ours),
		Chart: searchChart("Fig. 3, top: work to match a skewed source", "distributions searched",
			published.scatter(publishedName, setsOf), ours.scatter(ourName, setsOf)),
		Extra: []File{{"-time.svg", times}},
		Claims: []Claim{
			between("growth of the distributions searched", "O(N²)", setsPower, 0, 2, "N to the power %.2f", setsPower),
			between(timeGrowthClaim, "O(N³)", timePower, 0, 3, "N to the power %.2f", timePower),
			statement("influence of the probabilities", "large (taken as a factor of 2 or more)", most >= 2*least,
				"%.0f to %.0f distributions at 100 symbols", least, most),
		},
	}, nil
}

func tcodeFig4(ctx context.Context, o Options) (*Result, error) {
	skewedSizes, equalSizes := sizesUpTo(o, 100, 10), sizesUpTo(o, 40, 5)
	var skewedBreadth, skewedDepth, equalBreadth, equalDepth searchRuns
	for _, job := range []struct {
		result  *searchRuns
		search  searchKind
		sources sourceKind
		sizes   []int
	}{
		{&skewedBreadth, breadthFirst, skewedSources, skewedSizes},
		{&skewedDepth, depthFirst, skewedSources, skewedSizes},
		{&equalBreadth, breadthFirst, equalSources, equalSizes},
		{&equalDepth, depthFirst, equalSources, equalSizes},
	} {
		var err error
		if *job.result, err = runSearches(ctx, o, job.search, job.sources, job.sizes); err != nil {
			return nil, err
		}
	}
	orders, err := searchChart("Fig. 4, bottom: the order of the search, for skewed sources", "distributions searched",
		skewedBreadth.scatter(breadthFirst.name, setsOf), skewedDepth.scatter(depthFirst.name, setsOf)).SVG()
	if err != nil {
		return nil, err
	}
	upTo40 := searchRuns{runs: slices.DeleteFunc(slices.Clone(skewedBreadth.runs), func(r searchRun) bool { return r.symbols > 40 })}
	return &Result{
		Method: fmt.Sprintf("%d skewed sources of each size and the equiprobable one, searched by the paper's criteria for at most %d "+
			"distributions. Leads are geometric means over the sources, with their intervals. %s", sourcesPerSize, setsLimit(o), skewMethod),
		Table: searchTable(skewedBreadth, skewedDepth, equalBreadth, equalDepth),
		Chart: searchChart("Fig. 4, top: skewed and equiprobable sources, breadth first", "distributions searched",
			upTo40.scatter(skewedSources.name, setsOf), equalBreadth.scatter(equalSources.name, setsOf)),
		Extra:  []File{{"-order.svg", orders}},
		Claims: orderClaims(skewedBreadth, skewedDepth, equalBreadth, equalDepth),
	}, nil
}

func orderClaims(skewedBreadth, skewedDepth, equalBreadth, equalDepth searchRuns) []Claim {
	equal, hardestSkewed := equalBreadth.sorted(40, setsOf)[0], slices.Max(skewedBreadth.sorted(40, setsOf))
	excess := 100 * (equal/equalDepth.sorted(40, setsOf)[0] - 1)
	const otherProgram = "The paper compares with its author's earlier program, on sources that it does not give; " +
		"our depth-first search has all the paper's criteria but the check at the front of the queue."
	lead := func(what, paper string, n int) Claim {
		return notComparable(what, paper, otherProgram, "%s, over depth first", skewedBreadth.lead(skewedDepth, n))
	}
	return []Claim{
		statement("equiprobable symbols", "take the most work", equal > hardestSkewed,
			"%.0f distributions at 40 symbols; skewed, at most %.0f", equal, hardestSkewed),
		notComparable("extra work of breadth first on 40 equiprobable symbols", "about 13 %", otherProgram, "%.1f %%", excess),
		lead("lead of breadth first on 40 skewed symbols", "a factor of 2 or 3", 40),
		lead("lead over the earlier search on 80 skewed symbols", "three orders of magnitude", 80),
		lead("lead of breadth first on 100 skewed symbols", "a factor of over 10", 100),
	}
}
