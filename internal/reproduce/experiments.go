package reproduce

var experiments = []Experiment{
	// Multiplexed codes.

	// Rewriting systems.

	// T-codes.
}
