package main

import (
	"encoding/json"
	"fmt"
	"math"
	"time"

	"github.com/imgmux/imgmux/internal/format/label"
	"github.com/imgmux/imgmux/internal/sys/english"
	"github.com/imgmux/imgmux/packet"
)

// sentFacts is what send prints of packets.
type sentFacts struct {
	Output     string       `json:"output"`
	ID         string       `json:"id"`
	Width      int          `json:"width"`
	Height     int          `json:"height"`
	Labels     label.Labels `json:"labels,omitzero"`
	PacketSize int          `json:"packet_size"`
	Packets    int          `json:"packets"` // in a round, as are Bytes and BPP
	Bytes      int          `json:"bytes"`
	BPP        float64      `json:"bpp"`
	Distinct   int          `json:"distinct"`
	First      int          `json:"first"`
	Count      int          `json:"count"`
	Seconds    float64      `json:"seconds"` // of those on the air, at Pace
	Pace       int          `json:"pace"`
	Steps      []stepFacts  `json:"steps"`
}

type stepFacts struct {
	Packets int       `json:"packets"`
	Share   float64   `json:"share"`
	PSNR    jsonFloat `json:"psnr"` // NaN for a relay, which has no original
}

func (s *sender) packetFacts(p outgoing) sentFacts {
	plan, round := p.packets.Plan, p.packets.Plan.Round
	facts := sentFacts{
		Output: s.out.out, ID: packet.ID(p.packets.ID()).String(), Width: plan.Width, Height: plan.Height, Labels: p.labels,
		PacketSize: plan.Size, Packets: round, Bytes: round * plan.Size,
		Distinct: plan.Distinct(), First: p.first, Count: p.count,
		Seconds: s.airtime(p).Round(time.Millisecond).Seconds(), Pace: s.airRate(),
	}
	facts.BPP = 8 * float64(facts.Bytes) / float64(plan.Width) / float64(plan.Height)
	for i, class := range plan.Classes {
		step := stepFacts{class.Packets, float64(class.Packets) / float64(round), jsonFloat(math.NaN())}
		if p.packets.PSNRs != nil {
			step.PSNR = jsonFloat(p.packets.PSNRs[i])
		}
		facts.Steps = append(facts.Steps, step)
	}
	return facts
}

func (s *sender) facts(p outgoing) any {
	if s.isSound {
		p.sound.Output, p.sound.Labels = s.out.out, p.labels
		return p.sound
	}
	return s.packetFacts(p)
}

// report prints the pictures of one IN. Only a relay's has several.
func (s *sender) report(out *console, pictures []outgoing) error {
	all := []any{}
	for _, p := range pictures {
		all = append(all, s.facts(p))
	}
	switch {
	case *s.json && len(all) == 1:
		return out.printJSON(all[0])
	case *s.json:
		return out.printJSON(map[string]any{"pictures": all})
	}
	for _, p := range pictures {
		out.printf("%s: %s\n", s.out.outName(), s.describe(p))
		if !p.labels.IsZero() {
			out.printf("Labels: %v\n", p.labels)
		}
		if s.isSound {
			printForecasts(out, p.sound.forecasts)
		} else {
			s.printSteps(out, p)
		}
	}
	return nil
}

func (s *sender) describe(p outgoing) string {
	if f := p.sound; s.isSound {
		return fmt.Sprintf("picture %s, %d×%d, in %.1f seconds of sound", f.ID, f.Width, f.Height, f.Seconds)
	}
	f := s.packetFacts(p)
	return fmt.Sprintf("picture %s, %d×%d, in %s of %d bytes (%d bytes, %.3f bpp)",
		f.ID, f.Width, f.Height, english.Count(f.Packets, "packet"), f.PacketSize, f.Bytes, f.BPP)
}

func (s *sender) printSteps(out *console, p outgoing) {
	facts := s.packetFacts(p)
	if p.packets.PSNRs != nil {
		out.printf("PSNR at the receiver:\n")
		for _, step := range facts.Steps {
			out.printf("  from any %*d (%3.0f %%)  %s\n", len(fmt.Sprint(facts.Packets)), step.Packets, 100*step.Share, formatPSNR(float64(step.PSNR)))
		}
	}
	last := uint64(p.first) + uint64(p.count) - 1
	out.printf("These are packets %d to %d", p.first, last)
	if last+1 < uint64(facts.Distinct) {
		out.printf("; --first %d sends fresh ones", last+1)
	}
	out.printf(".\nThey take %s.\n", s.describeAirtime(p))
}

func (s *sender) describeAirtime(pictures ...outgoing) string {
	text := fmt.Sprintf("%v on the air", max(time.Second, s.airtime(pictures...).Round(time.Second)))
	if !s.isSound {
		text += fmt.Sprintf(" at %d bit/s", s.airRate())
	}
	return text
}

func (s *sender) reportTotal(pictures []outgoing) error {
	if !*s.json {
		s.out.figures.printf("In all: %s, %s.\n", english.Count(len(pictures), "picture"), s.describeAirtime(pictures...))
	}
	return nil
}

// reportWatched prints one line, in JSON too, so that a log can be read as it grows.
func (s *sender) reportWatched(path string, p outgoing) {
	if !*s.json {
		s.out.figures.printf("%s: %s; %s; %v\n", oneLine(path), s.describe(p), s.describeAirtime(p), p.labels)
		return
	}
	object, _ := json.Marshal(s.facts(p)) // which has no value that JSON lacks
	s.out.figures.printVerbatim(string(jsonEntry(path, string(object))) + "\n")
}
