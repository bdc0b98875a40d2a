package main

import (
	"fmt"
	"strings"

	"github.com/imgmux/imgmux/internal/format"
)

// damageFacts is a format.Damage as it is printed.
type damageFacts struct {
	Damaged           bool      `json:"damaged"`
	Exact             bool      `json:"exact"`
	Usable            float64   `json:"usable"`
	EstimatedBER      jsonFloat `json:"estimated_ber"`
	Blocks            int       `json:"blocks"`
	LostBlocks        int       `json:"lost_blocks"`
	Segments          int       `json:"segments"`
	LostSegments      int       `json:"lost_segments"`
	CorrectedSegments int       `json:"corrected_segments"`
	MissingBytes      int       `json:"missing_bytes"`
	ExtraBytes        int       `json:"extra_bytes"`
}

func countDamage(d format.Damage) damageFacts {
	facts := damageFacts{
		Damaged:      d.Found,
		Exact:        d.Exact,
		Usable:       d.Usable,
		EstimatedBER: jsonFloat(d.BER),
		Blocks:       d.Blocks,
		LostBlocks:   d.LostBlocks,
		Segments:     len(d.Segments),
		LostSegments: d.LostSegments(),
		MissingBytes: d.MissingBytes,
		ExtraBytes:   d.ExtraBytes,
	}
	for _, segment := range d.Segments {
		if segment.State == format.Corrected {
			facts.CorrectedSegments++
		}
	}
	return facts
}

// sentence leaves out the BER of symbols, which have none.
func (d damageFacts) sentence(ofBits bool) string {
	parts := []string{"no damage found"}
	if d.Damaged {
		parts[0] = "damaged"
		if ofBits {
			parts[0] += ": estimated BER " + formatBER(float64(d.EstimatedBER))
		}
		if d.Blocks > 0 {
			parts = append(parts, shareLost(d.LostBlocks, d.Blocks, "blocks"))
		}
		if d.Segments > 0 {
			parts = append(parts, shareLost(d.LostSegments, d.Segments, "segments"))
		}
	}
	if d.Damaged && d.Blocks > 0 && d.LostBlocks+d.LostSegments == 0 {
		parts = append(parts, "all errors corrected")
	} else if d.CorrectedSegments > 0 {
		parts = append(parts, fmt.Sprintf("%d segments corrected", d.CorrectedSegments))
	}
	if d.MissingBytes > 0 {
		parts = append(parts, fmt.Sprintf("%d bytes missing at the end", d.MissingBytes))
	}
	if d.ExtraBytes > 0 {
		parts = append(parts, fmt.Sprintf("%d bytes after the end ignored", d.ExtraBytes))
	}
	return strings.Join(parts, ", ")
}

func shareLost(lost, all int, things string) string {
	return fmt.Sprintf("%d of %d %s lost (%.1f %%)", lost, all, things, 100*float64(lost)/float64(all))
}

// describeUsable never rounds a share to all or nothing.
func describeUsable(share float64) string {
	amount := fmt.Sprintf("%.0f %%", min(99, 100*share))
	switch {
	case share >= 1:
		amount = "all"
	case share <= 0:
		amount = "none"
	case share < 0.001:
		amount = "under 0.1 %"
	case share < 0.1:
		amount = fmt.Sprintf("%.1f %%", 100*share)
	}
	return amount + " of the picture's data was usable"
}

func describeExact(exact bool) string {
	if exact {
		return "exact: the samples match their checksum"
	}
	return "not exact"
}
