package experiment

import (
	"cmp"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"slices"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/lab/catalog"
	"github.com/imgmux/imgmux/internal/lab/outside"
	"github.com/imgmux/imgmux/internal/scheme"
)

// A Decoder says whether damage is repaired.
type Decoder string

const (
	Plain    Decoder = "plain"
	Repaired Decoder = "repaired"
)

const (
	// MaxTrials is the most trials in a cell. Up to it, two seeds share no noise.
	MaxTrials = 1_000_000
	// MaxShards is the most parts of a run.
	MaxShards = 100_000
	// maxLevels keeps the montage a picture that programs can open.
	maxLevels = 100
	// maxRows and maxPictureTrials bound what one picture asks of the memory and the disk.
	maxRows          = 1000
	maxPictureTrials = 30_000_000
)

// A Plan is a comparison: each scheme, with each decoder and each combination of the
// swept values that it uses, at each level of noise.
type Plan struct {
	Schemes []string `json:"schemes"`
	// Codecs are the user's own, whose schemes stand beside those of the catalog.
	Codecs   []outside.Definition `json:"codecs,omitempty"`
	Decoders []Decoder            `json:"decoders"`
	// RepairFEC gives the schemes with error correction a single, repaired row
	// whatever Decoders says: their plain one is the same until a code fails.
	RepairFEC bool    `json:"repair_fec"`
	Sweeps    []Sweep `json:"sweeps"`
	Gray      bool    `json:"gray"`
	MaxPixels int64   `json:"max_pixels"`
	// Depth and Lossless are those of [format.Options], for all rows. With either, pictures are scored at their own depth.
	Depth    int  `json:"depth,omitempty"`
	Lossless bool `json:"lossless,omitempty"`

	// Channel is the user's own, if the Level is [catalog.OutsideLevel].
	Channel *outside.Channel `json:"channel,omitempty"`
	// Level is the flag of one of [catalog.Levels], or that one, and Levels its values, rising.
	Level  string    `json:"level"`
	Levels []float64 `json:"levels"`
	// AroundSteps gives the schemes whose curves have steps more BERs, on both sides of each.
	AroundSteps bool   `json:"around_steps"`
	Soft        bool   `json:"soft"`
	Trials      int    `json:"trials"`
	Seed        uint64 `json:"seed"`

	// Release2 marks a plan read from a folder of release 2, where all pictures met the same noise.
	Release2 bool `json:"-"`

	known scheme.List // once Known has made them
}

// Known returns the schemes that the plan may name.
func (p *Plan) Known() (scheme.List, error) {
	if p.known != nil {
		return p.known, nil
	}
	known := slices.Clone(catalog.Schemes)
	for _, definition := range p.Codecs {
		c, err := outside.New(definition)
		if err != nil {
			return nil, err
		}
		for _, s := range catalog.SchemesOf(c, c.Name, "") {
			if slices.Contains(known.Names(), s.Name) {
				return nil, fmt.Errorf("codec %s: there is a scheme %s already; choose another name", c.Name, s.Name)
			}
			known = append(known, s)
		}
	}
	p.known = known
	return known, nil
}

// KeepsDepth is as [format.Options.KeepsDepth].
func (p *Plan) KeepsDepth() bool {
	return format.Options{Depth: p.Depth, Lossless: p.Lossless}.KeepsDepth()
}

// Unmet returns the option for keeping the depth that a scheme cannot heed, or nil.
func (p *Plan) Unmet(s *format.Scheme) *format.Param {
	switch {
	case p.Lossless && !s.Takes(format.Lossless):
		return format.Lossless
	case p.KeepsDepth() && !s.Takes(format.Depth):
		return format.Depth
	}
	return nil
}

// Parameter returns the catalog's entry for the Level.
func (p *Plan) Parameter() *catalog.Parameter {
	switch {
	case p.Channel == nil || p.Level != catalog.OutsideLevel:
		return catalog.Find(p.Level)
	case p.Channel.Symbols:
		return catalog.OutsideSymbols
	}
	return catalog.OutsideBits
}

// Validate returns what is wrong with the plan, in terms of flags or as a [format.OptionError].
// The other methods expect a valid plan.
func (p *Plan) Validate() error {
	switch {
	case p.Channel != nil && p.Level != catalog.OutsideLevel:
		return fmt.Errorf("--channel needs --%s", catalog.OutsideLevel)
	case p.Channel != nil && p.Channel.Check() != nil:
		return p.Channel.Check()
	case p.Channel == nil && !slices.Contains(catalog.Levels(), p.Parameter()) || len(p.Levels) == 0:
		return fmt.Errorf("give %s", catalog.Flags(catalog.Levels(), "or"))
	case len(p.Levels) > maxLevels:
		return fmt.Errorf("--%s has %d values; the most is %d", p.Level, len(p.Levels), maxLevels)
	case p.Trials < 1 || p.Trials > MaxTrials:
		return fmt.Errorf("--trials is %d; it must be from 1 to %d", p.Trials, MaxTrials)
	case len(p.Schemes) == 0 || len(p.Decoders) == 0:
		return errors.New("there is no scheme or no decoder")
	case slices.ContainsFunc(p.Decoders, func(d Decoder) bool { return d != Plain && d != Repaired }):
		return fmt.Errorf("the decoders are %s and %s", Plain, Repaired)
	}
	rows, err := p.rows()
	if err != nil {
		return err
	}
	var trials int64
	for _, row := range rows {
		if err := row.Entry.Validate(row.Options); err != nil {
			return err
		}
		for _, level := range p.levelsOf(row) {
			if err := p.channel(row, level, 0).Check(row.Entry); err != nil {
				return err
			}
			trials += int64(p.trialsAt(row, level))
		}
	}
	if trials > maxPictureTrials {
		return fmt.Errorf("that makes %d trials on each picture; the most is %d", trials, maxPictureTrials)
	}
	return nil
}

// rows returns the plan's rows, without cells.
func (p *Plan) rows() (rows []*Row, err error) {
	known, err := p.Known()
	if err != nil {
		return nil, err
	}
	for _, name := range p.Schemes {
		s, err := known.Find(name)
		if err != nil {
			return nil, err
		}
		if option := p.Unmet(s); option != nil {
			return nil, fmt.Errorf("--%s is for %v; %s cannot stand beside them", option.Flag, known.Taking(option), name)
		}
		decoders := p.decodersOf(s)
		for _, decoder := range decoders {
			first := &Row{Scheme: name, Entry: s, Decoder: decoder, Paired: len(decoders) > 1}
			first.Options = s.Defaults()
			first.Options.Gray, first.Options.MaxPixels = p.Gray, cmp.Or(p.MaxPixels, first.Options.MaxPixels)
			if first.Options.Depth, first.Options.Lossless = p.Depth, p.Lossless; p.Lossless && !catalog.IsBound(s) {
				first.Options.BPP, first.Options.Ratio = 0, 0 // unless a sweep gives a budget
			}
			if p.Parameter().Symbols && catalog.SendsBits(s) {
				first.Modulation = catalog.DefaultModulation
			}
			first.decoding.Plain = decoder == Plain
			variants := []*Row{first}
			for _, sweep := range p.Sweeps {
				if variants = sweep.vary(variants, p.Parameter()); len(rows)+len(variants) > maxRows {
					return nil, fmt.Errorf("the lists make more than %d combinations", maxRows)
				}
			}
			rows = append(rows, variants...)
		}
	}
	return rows, nil
}

func (p *Plan) decodersOf(s *format.Scheme) []Decoder {
	if s.PlainOnly {
		return []Decoder{Plain}
	}
	// Another program has one way to decode. Its single row stands with the best decoder that was asked for.
	if (s.Corrects() || !catalog.SendsBits(s)) && p.RepairFEC || s.Outside() && slices.Contains(p.Decoders, Repaired) {
		return []Decoder{Repaired}
	}
	return p.Decoders
}

func (p *Plan) noiseless(row *Row, level float64) bool {
	return p.Parameter().Noiseless(level) || catalog.IsBound(row.Entry)
}

func (p *Plan) trialsAt(row *Row, level float64) int {
	if p.noiseless(row, level) {
		return 1
	}
	return p.Trials
}

// firstSeed returns the seed of a picture's first trial in every cell; the next trials count up from it.
//
// It goes by the picture's name. So two copies of a picture meet different noise, every machine
// draws the same, and the figures do not change with what else is compared. With a small
// Seed it has 15 digits at most, which a spreadsheet keeps.
func (p *Plan) firstSeed(name string) uint64 {
	if p.Release2 {
		return p.Seed * MaxTrials
	}
	seed := (p.Seed + uint64(crc32.ChecksumIEEE([]byte(name)))%1e9) * MaxTrials
	if p.Channel != nil { // many generators take only 31 bits, and some ignore the others without a word
		seed %= math.MaxInt32 - MaxTrials
	}
	return seed
}

func (p *Plan) channel(row *Row, level float64, seed uint64) Channel {
	return Channel{Settings: row.Shape.With(p.Level, level), Outside: p.Channel, Soft: p.Soft, Modulation: row.Modulation, Seed: seed}
}

// A Shard is part Number, from 1, of Count parts that together make a run. Number 0 is all of them.
type Shard struct {
	Number int `json:"number"`
	Count  int `json:"count"`
}

func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.Number, s.Count) }

// Whole reports whether there is no other part.
func (s Shard) Whole() bool { return s.Count <= 1 }

// Begin lays out the result for the picture of that number, from 0, and name, with no trial done.
//
// The trials of all pictures are dealt to the shards in turn, so that each gets its share
// of the slow ones. A cell of an outside codec or channel stays in one piece: its median picture is
// then among the parts, and merging them runs no other program.
func (p *Plan) Begin(picture int, name string, shard Shard) *Result {
	rows, _ := p.rows()
	seed := p.firstSeed(name)
	var turn int64
	for i, row := range rows {
		row.number = i
		for _, level := range p.levelsOf(row) {
			cell := &Cell{Level: level, Noiseless: p.noiseless(row, level), Trials: make([]Trial, p.trialsAt(row, level))}
			row.Cells = append(row.Cells, cell)
			if p.RunsPrograms(row) {
				turn++
			} else {
				turn += int64(len(cell.Trials))
			}
		}
	}
	turn *= int64(picture) // the turns of the earlier pictures
	for _, row := range rows {
		for _, cell := range row.Cells {
			for i := range cell.Trials {
				if i == 0 || !p.RunsPrograms(row) {
					turn++
				}
				number := 1 + int((turn-1)%int64(max(1, shard.Count)))
				cell.Trials[i] = Trial{Seed: seed + uint64(i), shard: int32(number), due: shard.Number == 0 || shard.Number == number}
			}
		}
	}
	return &Result{Rows: rows}
}
