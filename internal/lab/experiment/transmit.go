package experiment

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/lab/catalog"
	"github.com/imgmux/imgmux/internal/lab/outside"
	"github.com/imgmux/imgmux/internal/link/signal"
)

// A Channel is one draw of noise: the one that "imgmux channel" makes with the same flags.
type Channel struct {
	Settings catalog.Settings
	// Outside, if set, is the channel, at the level in the Settings. Only a [Plan] runs it.
	Outside *outside.Channel
	// Soft asks for the samples of a [catalog.SoftChannel] in place of hard decisions.
	Soft bool
	// Modulation turns bits into symbols, if the channel carries those.
	Modulation catalog.Modulation
	Seed       uint64
}

// An Arrival is what a channel made of a file.
type Arrival struct {
	signal.Signal
	// Flipped counts the wrong bits, or the samples of the wrong sign.
	Flipped int
	// Packets were sent and LostPackets lost. Both are 0 on a channel that damages bits.
	Packets, LostPackets int

	changed bool // by an outside channel
}

// Check returns why the scheme cannot be sent through the channel, in terms of flags, or nil.
func (c Channel) Check(scheme *format.Scheme) error {
	if c.Outside != nil {
		return cmp.Or(c.checkOutside(scheme), c.Modulation.Check())
	}
	level, err := c.Settings.Level()
	switch {
	case err != nil:
		return err
	case c.Soft && !level.Soft:
		return fmt.Errorf("--soft needs %s", catalog.Flags(catalog.SoftLevels(), "or"))
	case !level.Carries(scheme) && !catalog.SendsBits(scheme):
		return fmt.Errorf("%s needs --%s: it stands for complex symbols, and --%s is a channel for bits", scheme.Name, catalog.SNR.Flag, level.Flag)
	case !level.Carries(scheme):
		return fmt.Errorf("--%s is for %v; %s sends no packets", level.Flag, catalog.Schemes.Where(level.Carries), scheme.Name)
	}
	return c.Modulation.Check()
}

// Transmit exposes all of the file, its header too, to a channel that has passed [Channel.Check].
func (f *File) Transmit(c Channel) (*Arrival, error) {
	if c.CarriesSymbols() {
		return f.transmitSymbols(c)
	}
	if _, lossy := c.Settings[catalog.Loss.Flag]; lossy {
		sent := f.Signal.(signal.Packets)
		arrived, err := c.Settings.PacketLoss().Deliver(sent, catalog.LossSeed(c.Seed))
		return &Arrival{Signal: signal.Packets(arrived), Packets: len(sent), LostPackets: len(sent) - len(arrived)}, err
	}
	channel, err := c.Settings.Noise()
	if err != nil {
		return nil, err
	}
	if c.Soft {
		return sample(f.Signal.Stored(), channel.(catalog.SoftChannel), c.Seed)
	}
	bits := slices.Clone(f.Signal.Stored())
	flipped, err := channel.Corrupt(bits, 8*len(bits), c.Seed)
	return &Arrival{Signal: signal.Bits(bits), Flipped: flipped}, err
}

func sample(sent signal.Bits, channel catalog.SoftChannel, seed uint64) (*Arrival, error) {
	samples, err := channel.Samples(sent, 8*len(sent), seed)
	return &Arrival{Signal: signal.Samples(samples), Flipped: wrongSigns(sent, samples)}, err
}

func wrongSigns(sent signal.Bits, values []float32) (wrong int) {
	for i, value := range values {
		if isOne(sent, i) != (value < 0) {
			wrong++
		}
	}
	return wrong
}

func isOne(bits signal.Bits, i int) bool { return bits[i/8]<<(i%8) >= 0x80 }

// harmed reports whether the channel may be to blame for a failure.
func (a *Arrival) harmed() bool {
	_, analogue := a.Signal.(signal.Symbols)
	return analogue || a.changed || a.Flipped+a.LostPackets > 0
}
