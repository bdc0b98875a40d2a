package catalog

import (
	"fmt"

	"github.com/imgmux/imgmux/noise"
)

// Loss is the level of the channels that lose packets and flip no bits.
var Loss = &Parameter{
	Flag: "loss", Usage: "lose each packet with probability `P`, from 0 to 1", Label: "Packet loss",
	Scale: &Scale{Short: "loss", Long: "share of packets lost", Axis: "share of packets lost", Most: 1},
}

var independentLosses = &Channel{
	Level:    Loss,
	Lose:     func(s Settings) noise.PacketLoss { return noise.PacketLoss{Loss: s[Loss.Flag]} },
	Describe: func(Settings) string { return "independent packet losses" },
}

var lossBursts = &Channel{
	Level: Loss,
	Shape: []*Parameter{Burst},
	Lose: func(s Settings) noise.PacketLoss {
		return noise.PacketLoss{Loss: s[Loss.Flag], MeanBurst: s[Burst.Flag]}
	},
	Describe: func(s Settings) string { return fmt.Sprintf("losses of %g packets in a row on average", s[Burst.Flag]) },
}

// LossSeed turns a trial's seed into that of its lost packets, so that other damage
// with the same seed does not strike at the same places.
func LossSeed(seed uint64) uint64 { return seed ^ 1<<62 }
