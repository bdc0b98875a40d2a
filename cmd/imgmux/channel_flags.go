package main

import (
	"bytes"
	"slices"

	"github.com/imgmux/imgmux/internal/lab/catalog"
	"github.com/imgmux/imgmux/internal/station"
	"github.com/imgmux/imgmux/internal/sys/english"
	"github.com/imgmux/imgmux/noise"
	"github.com/spf13/pflag"
)

// noiseFlags are flags for the parameters of the catalog's channels.
type noiseFlags struct {
	flags      *pflag.FlagSet
	parameters []*catalog.Parameter
}

func addNoiseFlags(flags *pflag.FlagSet) *noiseFlags {
	f := &noiseFlags{flags: flags}
	for _, level := range catalog.BitLevels() {
		flags.Float64(level.Flag, 0, level.Usage)
		f.parameters = append(f.parameters, level)
		for _, shape := range catalog.Shapes(level) {
			usage := "with --" + level.Flag + ": " + shape.Usage
			if shape == catalog.Fading {
				usage += "; with --snr, of N symbols and not known"
			}
			flags.Float64(shape.Flag, 0, usage)
			f.parameters = append(f.parameters, shape)
		}
	}
	flags.Float64(catalog.SNR.Flag, 0, "for symbols or a sound: Gaussian noise at an SNR of `DB` decibels")
	f.parameters = append(f.parameters, catalog.SNR)
	return f
}

// given returns the values of the flags that were given.
func (f *noiseFlags) given() catalog.Settings {
	settings := catalog.Settings{}
	for _, p := range f.parameters {
		if f.flags.Changed(p.Flag) {
			settings[p.Flag], _ = f.flags.GetFloat64(p.Flag) // add made it a float64
		}
	}
	return settings
}

// linkFlags ask for the damage that changes a file's length: lost packets and slips.
type linkFlags struct {
	flags      *pflag.FlagSet
	loss       noise.PacketLoss
	packetSize int
	slips      noise.Slips
}

func addLinkFlags(flags *pflag.FlagSet) *linkFlags {
	f := &linkFlags{flags: flags}
	flags.Float64Var(&f.loss.Loss, "loss", 0, "lose each packet with probability `P`, from 0 to 1")
	flags.Float64Var(&f.loss.MeanBurst, "loss-burst", 0, "with --loss: lose `N` packets in a row on average; --burst means this if there is no --ber")
	flags.IntVar(&f.packetSize, "packet-size", 0, "with --loss: a packet is `N` bytes (default: find IN's packets as receive does)")
	flags.Float64Var(&f.slips.Rate, "slips", 0, "drop or add bits, `P` times for each bit sent, up to 0.01")
	flags.IntVar(&f.slips.Bits, "slip-bits", 1, "with --slips: a slip is `N` bits; 8 drops and adds whole bytes")
	return f
}

func (f *linkFlags) given() bool { return f.flags.Changed("loss") || f.flags.Changed("slips") }

// check also takes --burst out of the noise's settings, if it is meant for packets.
func (f *linkFlags) check(settings catalog.Settings) error {
	given := f.flags.Changed
	if burst, ok := settings["burst"]; ok && given("loss") && !given("ber") && !given("loss-burst") {
		if err := refuseZero(f.flags, "burst"); err != nil {
			return err
		}
		f.loss.MeanBurst = burst
		delete(settings, "burst")
	}
	for _, pair := range [][2]string{{"loss-burst", "loss"}, {"packet-size", "loss"}, {"slip-bits", "slips"}} {
		if given(pair[0]) && !given(pair[1]) {
			return usagef("--%s needs --%s", pair[0], pair[1])
		}
	}
	if _, err := f.loss.Deliver(nil, 0); err != nil {
		return usagef("--loss: %v", err)
	}
	if _, _, _, err := f.slips.Deliver(nil, 0, 0); err != nil {
		return usagef("--slips: %v", err)
	}
	return refuseZero(f.flags, "loss-burst", "packet-size", "slip-bits")
}

// linkFacts is what a link did, as it is printed. What was not asked for is nil.
type linkFacts struct {
	Packets     *int `json:"packets,omitempty"`
	LostPackets *int `json:"lost_packets,omitempty"`
	Slips       *int `json:"slips,omitempty"`
}

func (f linkFacts) phrases() (phrases []string) {
	if f.Packets != nil {
		phrases = append(phrases, shareLost(*f.LostPackets, *f.Packets, "packets"))
	}
	if f.Slips != nil {
		phrases = append(phrases, english.Count(*f.Slips, "slip"))
	}
	return phrases
}

// deliver returns what arrives of data, and its length in bits.
func (f *linkFlags) deliver(data []byte, seed uint64) (arrived []byte, bits int, facts linkFacts, err error) {
	// Each kind of damage has a seed of its own, or all would strike at the same places.
	const slipSeed = 1 << 63
	if f.flags.Changed("loss") {
		sent, err := f.split(data)
		if err != nil {
			return nil, 0, facts, err
		}
		kept, err := f.loss.Deliver(sent, catalog.LossSeed(seed))
		if err != nil {
			return nil, 0, facts, err
		}
		for _, part := range sent {
			data = data[len(part):]
		}
		data, facts.Packets, facts.LostPackets = append(bytes.Join(kept, nil), data...), new(len(sent)), new(len(sent)-len(kept))
	}
	if bits = 8 * len(data); f.flags.Changed("slips") {
		facts.Slips = new(int)
		data, bits, *facts.Slips, err = f.slips.Deliver(data, bits, seed^slipSeed)
	}
	return data, bits, facts, err
}

func (f *linkFlags) split(data []byte) ([][]byte, error) {
	if f.packetSize > 0 {
		return slices.Collect(slices.Chunk(data, f.packetSize)), nil
	}
	if parts := station.Split(data); parts != nil {
		return parts, nil
	}
	return nil, usagef("--loss needs --packet-size, since IN holds no packets in bytes, frames or lines of their own")
}
