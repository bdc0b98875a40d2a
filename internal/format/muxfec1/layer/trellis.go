package layer

// In an even state, index k stands for the level 2k. In an odd one it stands
// for 2k − 1, and 0 for 0. The parity of each index leads to the next state.
var nextState = [8][2]uint8{{0, 2}, {5, 7}, {1, 3}, {6, 4}, {2, 0}, {4, 6}, {3, 1}, {7, 5}}

// stateSet parts the states whose indices have different laws. Runs of zeros rest in state 0.
var stateSet = [8]uint8{0, 1, 2, 1, 2, 1, 2, 1}

func levelOf(index, state int) int { return max(0, 2*index-state&1) }
