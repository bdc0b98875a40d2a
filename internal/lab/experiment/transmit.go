package experiment

import (
	"bytes"
	"fmt"
	"slices"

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
	// Data is what "imgmux channel" would write: the damaged bytes, the packets that
	// arrived, or if Soft is set a little-endian float32 for each bit.
	Data []byte
	Soft bool
	// Flipped counts the wrong bits, or the samples of the wrong sign.
	Flipped int
	// Packets were sent and LostPackets lost. Both are 0 on a channel that damages bits.
	Packets, LostPackets int
}

// Check returns why the scheme cannot be sent through the channel, in terms of flags, or nil.
func (c Channel) Check(scheme *catalog.Scheme) error {
	_, err := c.kind(scheme)
	return err
}

func (c Channel) kind(scheme *catalog.Scheme) (*catalog.Channel, error) {
	kind, err := c.Settings.Checked()
	switch {
	case err != nil:
		return nil, err
	case c.Soft && !slices.Contains(catalog.SoftLevels(), kind.Level):
		return nil, fmt.Errorf("--soft needs %s", catalog.Flags(catalog.SoftLevels(), "or"))
	case !scheme.Meets(kind.Level):
		able := catalog.Where(catalog.Schemes, func(s *catalog.Scheme) bool { return s.Meets(kind.Level) })
		return nil, fmt.Errorf("--%s is for %s; %s sends no packets", kind.Level.Flag, catalog.InWords(catalog.Names(able), "and"), scheme.Name)
	}
	return kind, nil
}

// Transmit exposes all of the file to the channel, its header too.
func (f *File) Transmit(c Channel) (*Arrival, error) {
	if len(c.Settings) == 0 {
		return &Arrival{Data: slices.Clone(f.Data)}, nil
	}
	kind, err := c.kind(f.Scheme)
	switch {
	case err != nil:
		return nil, err
	case kind.Lose != nil:
		return f.losePackets(kind.Lose(c.Settings), c.Seed)
	case c.Soft:
		return f.sample(kind.New(c.Settings).(catalog.SoftChannel), c.Seed)
	}
	a := &Arrival{Data: slices.Clone(f.Data)}
	a.Flipped, err = kind.New(c.Settings).Corrupt(a.Data, 8*len(a.Data), c.Seed)
	return a, err
}

func (f *File) losePackets(link noise.PacketLoss, seed uint64) (*Arrival, error) {
	sent := slices.Collect(slices.Chunk(f.Data, f.config.PacketSize()))
	arrived, err := link.Deliver(sent, catalog.LossSeed(seed))
	return &Arrival{Data: bytes.Join(arrived, nil), Packets: len(sent), LostPackets: len(sent) - len(arrived)}, err
}

func (f *File) sample(channel catalog.SoftChannel, seed uint64) (*Arrival, error) {
	samples, err := channel.Samples(f.Data, 8*len(f.Data), seed)
	a := &Arrival{Data: signal.AppendFloats(nil, samples), Soft: true}
	for i, sample := range samples {
		if sentOne := f.Data[i/8]<<(i%8) >= 0x80; sentOne != (sample < 0) {
			a.Flipped++
		}
	}
	return a, err
}
