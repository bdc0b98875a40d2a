package experiment

import (
	"fmt"
	"slices"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/lab/catalog"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/noise"
)

// A Channel is one draw of noise: the one that "imgmux channel" makes with the same flags.
type Channel struct {
	// Settings are a level and its shape. With none there is no noise.
	Settings catalog.Settings
	// Soft asks for the samples of a [catalog.SoftChannel] in place of hard decisions.
	Soft bool
	Seed uint64
}

// An Arrival is what a channel made of a file.
type Arrival struct {
	signal.Signal
	// Flipped counts the wrong bits, or the samples of the wrong sign.
	Flipped int
	// Packets were sent and LostPackets lost. Both are 0 on a channel that damages bits.
	Packets, LostPackets int
}

// Check returns why the scheme cannot be sent through the channel, in terms of flags, or nil.
func (c Channel) Check(scheme *format.Scheme) error {
	_, err := c.kind(scheme)
	return err
}

func (c Channel) kind(scheme *format.Scheme) (*catalog.Channel, error) {
	kind, err := c.Settings.Checked()
	switch {
	case err != nil:
		return nil, err
	case c.Soft && !slices.Contains(catalog.SoftLevels(), kind.Level):
		return nil, fmt.Errorf("--soft needs %s", catalog.Flags(catalog.SoftLevels(), "or"))
	case !kind.Level.Carries(scheme):
		able := catalog.Schemes.Where(kind.Level.Carries)
		return nil, fmt.Errorf("--%s is for %v; %s sends no packets", kind.Level.Flag, able, scheme.Name)
	}
	return kind, nil
}

// Transmit exposes all of the file to the channel, its header too.
func (f *File) Transmit(c Channel) (*Arrival, error) {
	if len(c.Settings) == 0 {
		return &Arrival{Signal: f.Signal}, nil
	}
	kind, err := c.kind(f.Scheme)
	switch {
	case err != nil:
		return nil, err
	case kind.Lose != nil:
		return losePackets(f.Signal.(signal.Packets), kind.Lose(c.Settings), c.Seed)
	case c.Soft:
		return sample(f.Signal.Stored(), kind.New(c.Settings).(catalog.SoftChannel), c.Seed)
	}
	bits := slices.Clone(f.Signal.Stored())
	flipped, err := kind.New(c.Settings).Corrupt(bits, 8*len(bits), c.Seed)
	return &Arrival{Signal: signal.Bits(bits), Flipped: flipped}, err
}

func losePackets(sent signal.Packets, link noise.PacketLoss, seed uint64) (*Arrival, error) {
	arrived, err := link.Deliver(sent, catalog.LossSeed(seed))
	return &Arrival{Signal: signal.Packets(arrived), Packets: len(sent), LostPackets: len(sent) - len(arrived)}, err
}

func sample(sent signal.Bits, channel catalog.SoftChannel, seed uint64) (*Arrival, error) {
	samples, err := channel.Samples(sent, 8*len(sent), seed)
	a := &Arrival{Signal: signal.Samples(samples)}
	for i, sample := range samples {
		if sentOne := sent[i/8]<<(i%8) >= 0x80; sentOne != (sample < 0) {
			a.Flipped++
		}
	}
	return a, err
}
