package reproduce

var experiments = []Experiment{
	// Multiplexed codes.
	{"mux-examples", "Multiplexed codes, the worked examples", muxExamples},
	{"mux-fig3", "Multiplexed codes, Fig. 3: redundancy against the high-priority share", muxFig3},
	{"mux-fig4", "Multiplexed codes, Fig. 4: closeness to entropy for each f_ν", muxFig4},
	{"mux-fig5", "Multiplexed codes, Fig. 5: time to encode and decode", muxFig5},
	{"mux-fig6", "Multiplexed codes, Fig. 6: edit distance on a noisy channel", muxFig6},
	{"mux-fig7", "Multiplexed codes, Fig. 7: symbol errors on a noisy channel", muxFig7},
	{"mux-fig8", "Multiplexed codes, Fig. 8: a picture on a noisy channel", muxFig8},

	// Rewriting systems.
	{"vlrs-examples", "Rewriting systems, the worked examples", vlrsExamples},
	{"vlrs-fig3", "Rewriting systems, Fig. 3: lexicographic codes against Hu-Tucker's", vlrsFig3},
	{"vlrs-fig5", "Rewriting systems, Fig. 5: soft decoding of a balanced source", vlrsFig5},
	{"vlrs-fig6", "Rewriting systems, Fig. 6: soft decoding of an unbalanced source", vlrsFig6},

	// T-codes.
	{"tcode-examples", "T-codes, the example, the theorem and resynchronisation", tcodeExamples},
	{"tcode-fig3", "T-codes, Fig. 3: work to match skewed sources", tcodeFig3},
	{"tcode-fig4", "T-codes, Fig. 4: equiprobable sources, and depth first", tcodeFig4},
}
