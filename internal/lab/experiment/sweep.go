package experiment

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/muxfec2"
	"github.com/imgmux/imgmux/internal/lab/catalog"
)

// A Sweep holds the values of a flag: a [format.Param], a parameter of the channel's shape, or the modulation.
type Sweep struct {
	Flag string `json:"flag"`
	// Values are float64s, or strings for the names of codes. With several, the flag is swept.
	Values []any `json:"values"`
}

// A Setting is the value that a row has of a swept flag.
type Setting struct{ Flag, Column, Value string }

// Text is the value as people write it.
func (s Setting) Text() string {
	if ratio, err := strconv.ParseFloat(s.Value, 64); err == nil && s.Flag == format.Ratio.Flag {
		return catalog.FormatRatio(ratio)
	}
	return s.Value
}

// Column names the flag in a table.
func (s Sweep) Column() string {
	if param := format.FindParam(s.Flag); param != nil {
		return param.Column()
	}
	return s.Flag
}

// IsShape reports whether the sweep is of the channel, and not of the schemes.
func (s Sweep) IsShape() bool {
	return len(s.Values) > 0 && format.FindParam(s.Flag) == nil && s.Flag != catalog.ModulationFlag
}

// Swept returns the sweeps that have several values.
func (p *Plan) Swept() []Sweep {
	return slices.DeleteFunc(slices.Clone(p.Sweeps), func(s Sweep) bool { return len(s.Values) < 2 })
}

// RateFlags lists the swept flags whose purpose is to trade size for quality.
func (p *Plan) RateFlags() (flags []string) {
	for _, s := range p.Swept() {
		if param := format.FindParam(s.Flag); param != nil && (param.Role == format.Rate || param.Role == format.Budget) {
			flags = append(flags, s.Flag)
		}
	}
	return flags
}

// vary returns a copy of each row for each value, or the rows themselves if they
// do not use the flag. The rows are of one scheme and one decoder.
func (s Sweep) vary(rows []*Row, level *catalog.Parameter) (varied []*Row) {
	param, modulates := format.FindParam(s.Flag), s.Flag == catalog.ModulationFlag
	if len(s.Values) == 0 || param != nil && !rows[0].uses(param, level) || modulates && rows[0].Modulation == "" {
		return rows
	}
	for _, row := range rows {
		for _, value := range s.Values {
			next := *row
			switch {
			case modulates:
				next.Modulation = catalog.Modulation(fmt.Sprint(value))
			case param == nil:
				number, _ := value.(float64)
				next.Shape = row.Shape.With(s.Flag, number)
			default:
				next.set(param, value, level)
			}
			if len(s.Values) > 1 {
				next.Swept = append(slices.Clip(row.Swept), Setting{s.Flag, s.Column(), formatValue(value)})
			}
			varied = append(varied, &next)
		}
	}
	return varied
}

func formatValue(value any) string {
	if number, ok := value.(float64); ok && number >= 1e-6 && number < 1e15 {
		return strconv.FormatFloat(number, 'f', -1, 64)
	}
	return fmt.Sprint(value)
}

func (r *Row) uses(p *format.Param, level *catalog.Parameter) bool {
	return level.Takes(r.Entry, p) || r.Decoder == Repaired && slices.Contains(r.Entry.DecoderParams, p)
}

// set leaves a decoder's option out of the encoder's, so that rows that differ only in it share a file.
func (r *Row) set(p *format.Param, value any, level *catalog.Parameter) {
	if level.Takes(r.Entry, p) {
		p.Set(&r.Options, value)
	}
	if effort, ok := value.(float64); ok && p == format.Effort {
		r.decoding.Effort = int(effort)
	}
}

// Without describes the row's swept values but for those of some flags, as "lf-bits 6, levels 2".
func (r *Row) Without(flags ...string) string {
	var words []string
	for _, s := range r.Swept {
		if !slices.Contains(flags, s.Flag) {
			words = append(words, s.Flag+" "+s.Text())
		}
	}
	return strings.Join(words, ", ")
}

// Value returns the row's value of a swept flag, or "" if it does not use the flag.
func (r *Row) Value(flag string) string { return r.Setting(flag).Value }

// Setting returns the row's setting of a swept flag, which is empty if it does not use the flag.
func (r *Row) Setting(flag string) Setting {
	for _, s := range r.Swept {
		if s.Flag == flag {
			return s
		}
	}
	return Setting{}
}

// levelsOf returns the levels at which a row has cells.
func (p *Plan) levelsOf(row *Row) []float64 {
	design := row.Options.DesignBER
	var more []float64
	switch {
	case !p.AroundSteps:
	case row.Entry.Corrects() && design > 0:
		more = aroundSteps(design)
	case row.Decoder == Repaired:
		more = row.Entry.Cliff
	}
	levels := slices.Clone(p.Levels)
	for _, ber := range more {
		// A level just below serves as well.
		if !slices.ContainsFunc(levels, func(level float64) bool { return level <= ber && ber < 1.12*level }) {
			levels = append(levels, ber)
		}
	}
	slices.Sort(levels)
	return levels
}

// aroundSteps returns BERs on both sides of each step of a file made for the design BER.
// A code holds at the BER that it was built for, and gives way soon after: within a quarter
// more for the strong codes of mux-fec's first layers, and two fifths for the weakest.
func aroundSteps(design float64) []float64 {
	bers := []float64{design, Round(1.2*design, 2), Round(1.4*design, 2)}
	for _, strong := range muxfec2.StrongBERs(design) {
		bers = append(bers, Round(strong, 2), Round(1.25*strong, 2))
	}
	slices.Sort(bers)
	return bers
}

// Round keeps so many significant digits.
func Round(x float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64)
	return rounded
}
