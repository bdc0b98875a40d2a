package main

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/imgmux/imgmux/internal/station"
	"github.com/spf13/pflag"
)

// formFlag is the name of a signal.Form, or empty for any.
type formFlag string

func addFormFlag(flags *pflag.FlagSet, form *string) {
	flags.Var((*formFlag)(form), "form", "read the input only as `FORM`: "+strings.Join(signal.FormNames()[1:], ", ")+" (default: any of them)")
}

func (f *formFlag) String() string { return string(*f) }
func (f *formFlag) Type() string   { return "string" }

func (f *formFlag) Set(name string) error {
	kind, err := signal.ParseForm(name)
	if *f = ""; kind != signal.Any {
		*f = formFlag(name)
	}
	return err
}

// readReception reads a file that should hold an .imx file in some form.
func readReception(c *console, path string, o *codec.DecodeOptions) ([]byte, error) {
	mostBytes := mostCodedBytes(o.MaxPixels)
	if o.Form == signal.Float32.String() {
		mostBytes *= 8 * sampleBytes
	}
	data, err := readInput(c, path, mostBytes)
	// A large picture or recording, given by mistake, is not searched to its end.
	if err == nil && len(data) > glance && mistakenFor(data) != nil {
		if _, err := codec.Inspect(data[:glance], o); errors.As(err, new(codec.FormatError)) {
			return nil, inputError(path, mistakenFor(data))
		}
	}
	return data, err
}

// glance is as much of a file as tells what it is.
const glance = 1 << 17

func packetsIn(data []byte) []station.Finding {
	return station.Survey(data[:min(len(data), glance)], 0)
}

// mistakenFor returns the error for a kind of file that is often taken for a reception, or nil.
func mistakenFor(data []byte) error {
	if format := imagefile.FormatOf(data); format != "" {
		return fmt.Errorf(`not an .imx file but a %s picture; "imgmux encode" makes one from it`, format)
	}
	if len(data) > 12 && bytes.HasPrefix(data, []byte("RIFF")) && string(data[8:12]) == "WAVE" {
		return errors.New("not an .imx file but a sound recording; a demodulator such as minimodem must turn it into bits first")
	}
	return nil
}

// explainUnreadable adds to a codec.FormatError what the user can do about it.
// forcedBy is the flag that forced a form, if any did.
func explainUnreadable(err error, data []byte, forcedBy string) error {
	switch {
	case !errors.As(err, new(codec.FormatError)):
		return err
	case mistakenFor(data) != nil:
		return mistakenFor(data)
	case codec.IsIMX(data) && forcedBy != "":
		if _, err := codec.Inspect(data, nil); err == nil {
			return fmt.Errorf("this is an .imx file as it was written; leave out %s", forcedBy)
		}
		return err
	case codec.IsIMX(data):
		return err
	case forcedBy != "":
		return fmt.Errorf("%w; without %s, all forms are tried", err, forcedBy)
	}
	return fmt.Errorf(`%w; every form and bit offset was tried. Was the start received, and is the demodulator set up as the sender is?`, err)
}

// receptionFacts is a codec.Reception as it is printed.
type receptionFacts struct {
	Form        string `json:"form"`
	Inverted    bool   `json:"inverted"`
	LowBitFirst bool   `json:"low_bit_first"`
	OffsetBits  int64  `json:"offset_bits"`
	Slips       []int  `json:"slips"`
	LostAt      int    `json:"lost_at,omitempty"`
	Description string `json:"description"`
}

func describeReception(r *codec.Reception) *receptionFacts {
	if r == nil {
		return nil
	}
	return &receptionFacts{r.Form, r.Inverted, r.LowBitFirst, r.Offset, append([]int{}, r.Slips...), r.LostAt, r.String()}
}

func (r *receptionFacts) print(c *console) {
	if r != nil {
		c.printf("received as %s\n", r.Description)
	}
}
