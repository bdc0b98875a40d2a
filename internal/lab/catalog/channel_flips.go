package catalog

import (
	"fmt"

	"github.com/imgmux/imgmux/noise"
)

var (
	// BER is the level of the channels that flip bits.
	BER = &Parameter{
		Flag: "ber", Usage: "flip each bit with probability `P`, from 0 to 0.5", Label: "Bit error rate",
		Scale: &Scale{Short: "BER", Long: "bit error rate (BER)", Axis: "bit error rate", Log: true, Most: 0.5},
	}
	// Burst has a column of its own in the report's tables.
	Burst = &Parameter{Flag: "burst", Usage: "gather the errors in bursts of `N` bits on average (Gilbert-Elliott)", Label: "Burst bits"}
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
