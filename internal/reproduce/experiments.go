package reproduce

var experiments = []Experiment{
	// Multiplexed codes.
	{"mux-examples", "Multiplexed codes, the worked examples", muxExamples},
	{"mux-fig3", "Multiplexed codes, Fig. 3: redundancy against the high-priority share", muxFig3},
	{"mux-fig4", "Multiplexed codes, Fig. 4: closeness to entropy of constrained codes", muxFig4},
	{"mux-fig5", "Multiplexed codes, Fig. 5: time to encode and decode", muxFig5},
	{"mux-fig6", "Multiplexed codes, Fig. 6: edit distance on a noisy channel", muxFig6},
	{"mux-fig7", "Multiplexed codes, Fig. 7: symbol errors on a noisy channel", muxFig7},
	{"mux-fig8", "Multiplexed codes, Fig. 8: a picture on a noisy channel", muxFig8},

	// Rewriting systems.

	// T-codes.
}
