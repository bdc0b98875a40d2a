package main

import (
	"fmt"

	"github.com/imgmux/imgmux/internal/format/packet1"
	"github.com/imgmux/imgmux/internal/sys/english"
	"github.com/imgmux/imgmux/packet"
)

// sentFacts is what send prints.
type sentFacts struct {
	Output     string      `json:"output"`
	ID         string      `json:"id"`
	Width      int         `json:"width"`
	Height     int         `json:"height"`
	PacketSize int         `json:"packet_size"`
	Packets    int         `json:"packets"` // in a round, as are Bytes and BPP
	Bytes      int         `json:"bytes"`
	BPP        float64     `json:"bpp"`
	Distinct   int         `json:"distinct"`
	First      int         `json:"first"`
	Count      int         `json:"count"`
	Steps      []stepFacts `json:"steps"`
}

type stepFacts struct {
	Packets int       `json:"packets"`
	Share   float64   `json:"share"`
	PSNR    jsonFloat `json:"psnr"`
}

func (f *sendFlags) report(r route, sender *packet1.Transmission) error {
	plan, round := sender.Plan, sender.Plan.Round
	facts := sentFacts{
		Output: r.out, ID: packet.ID(sender.ID()).String(), Width: plan.Width, Height: plan.Height,
		PacketSize: plan.Size, Packets: round, Bytes: round * plan.Size,
		Distinct: sender.Distinct(), First: f.first, Count: f.count,
	}
	facts.BPP = 8 * float64(facts.Bytes) / float64(plan.Width) / float64(plan.Height)
	for i, class := range plan.Classes {
		facts.Steps = append(facts.Steps, stepFacts{class.Packets, float64(class.Packets) / float64(round), jsonFloat(sender.PSNRs[i])})
	}
	if *f.json {
		return r.figures.printJSON(facts)
	}

	out := r.figures
	out.printf("%s: picture %s, %d×%d, in %s of %d bytes (%d bytes, %.3f bpp)\n",
		r.outName(), facts.ID, plan.Width, plan.Height, english.Count(round, "packet"), facts.PacketSize, facts.Bytes, facts.BPP)
	out.printf("PSNR at the receiver:\n")
	for _, step := range facts.Steps {
		out.printf("  from any %*d (%3.0f %%)  %s\n", len(fmt.Sprint(round)), step.Packets, 100*step.Share, formatPSNR(float64(step.PSNR)))
	}
	last := uint64(f.first) + uint64(f.count) - 1
	out.printf("These are packets %d to %d", f.first, last)
	if last+1 < uint64(facts.Distinct) {
		out.printf("; --first %d sends fresh ones", last+1)
	}
	out.printf(".\n")
	return nil
}
