package catalog

import (
	"fmt"

	"github.com/imgmux/imgmux/noise"
)

var (
	// BER is the level of the channels that compare and the viewer offer.
	BER = &Parameter{"ber", "flip each bit with probability `P`, from 0 to 0.5", "Bit error rate"}
	// Burst has a column of its own in the report's tables.
	Burst = &Parameter{"burst", "gather the errors in bursts of `N` bits on average (Gilbert-Elliott)", "Burst bits"}
)

var independentErrors = &Channel{
	Level:    BER,
	New:      func(s Settings) noise.Channel { return noise.BSC{BER: s[BER.Flag]} },
	Describe: func(Settings) string { return "independent bit errors" },
}

var bursts = &Channel{
	Level: BER,
	Shape: []*Parameter{Burst},
	New: func(s Settings) noise.Channel {
		return noise.GilbertElliott{BER: s[BER.Flag], MeanBurst: s[Burst.Flag]}
	},
	Describe: func(s Settings) string { return fmt.Sprintf("bursts of %g bits on average", s[Burst.Flag]) },
}
