package reproduce

import (
	"fmt"
	"strconv"
	"strings"
)

// A Verdict says what an experiment shows of a claim.
type Verdict string

const (
	Agrees Verdict = "agrees"
	// Differs says that the paper is wrong.
	Differs Verdict = "differs"
	// NotComparable says that our experiment is not the paper's, or that its trials cannot decide.
	NotComparable Verdict = "not comparable"
)

// A Claim is a number or a statement of a paper, beside ours.
type Claim struct {
	What    string  `json:"what"` // with its place: "Example 4: entropy"
	Paper   string  `json:"paper"`
	Ours    string  `json:"ours"`
	Verdict Verdict `json:"verdict"`
	Agrees  bool    `json:"agrees"`         // whether that is the verdict
	Note    string  `json:"note,omitempty"` // why it is not
}

// statement is a claim in words, which holds or not; the format gives our evidence.
func statement(what, paper string, holds bool, format string, args ...any) Claim {
	c := Claim{What: what, Paper: paper, Ours: fmt.Sprintf(format, args...), Verdict: Differs, Agrees: holds}
	if holds {
		c.Verdict = Agrees
	}
	return c
}

// printedNumber is the claim that ours rounds to a decimal number as the paper prints it.
func printedNumber(what, paper string, ours float64) Claim {
	_, decimals, _ := strings.Cut(paper, ".")
	return statement(what, paper, strconv.FormatFloat(ours, 'f', len(decimals), 64) == paper, "%.*f", len(decimals)+1, ours)
}

// sameText is the claim that ours is exactly what the paper prints.
func sameText(what, paper, ours string) Claim {
	return statement(what, paper, paper == ours, "%s", ours)
}

// notComparable sets a figure of ours beside the paper's, with the reason why it decides nothing.
func notComparable(what, paper, reason, format string, args ...any) Claim {
	return Claim{What: what, Paper: paper, Ours: fmt.Sprintf(format, args...), Verdict: NotComparable, Note: reason}
}

// between is the claim that a measured figure lies between two bounds. It agrees if
// the whole of the figure's confidence interval does, and differs if none of it does.
func between(what, paper string, ours estimate, low, high float64, format string, args ...any) Claim {
	least, most := ours.mean-ours.margin, ours.mean+ours.margin
	inside, outside := least > low && most < high, most <= low || least >= high
	if !inside && !outside {
		return notComparable(what, paper, "The trials cannot decide: the interval lies on both sides of the bound.", format, args...)
	}
	return statement(what, paper, inside, format, args...)
}

// because gives the known reason for a difference.
func (c Claim) because(note string) Claim {
	if c.Verdict == Differs {
		c.Note = note
	}
	return c
}
