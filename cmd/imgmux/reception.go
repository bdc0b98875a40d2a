package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/format/imx"
	"github.com/imgmux/imgmux/internal/link/audio"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/imgmux/imgmux/internal/station"
)

// A formFlag is the value of --form.
type formFlag struct{ signal.Form }

func (f *formFlag) Type() string { return "string" }

func (f *formFlag) String() string {
	if f.Form == signal.Any {
		return ""
	}
	return f.Form.String()
}

func (f *formFlag) Set(name string) (err error) {
	f.Form, err = signal.ParseForm(name)
	return err
}

// readReception reads a file that should hold an .imx file in some form.
func readReception(ctx context.Context, c *console, path string, form signal.Form, o format.DecodeOptions) (signal.File, error) {
	mostBytes := mostCodedBytes(o.MaxPixels)
	if form.BytesPerBit() > 1 {
		mostBytes *= 8 * int64(form.BytesPerBit())
	}
	data, err := readInput(c, path, mostBytes)
	// A large picture or recording, given by mistake, is not searched to its end.
	if err == nil && len(data) > glance && mistakenFor(data) != nil {
		if _, why := imx.Inspect(ctx, signal.File{Data: data[:glance], Form: form}, o); errors.As(why, new(format.Invalid)) {
			err = inputError(path, mistakenFor(data))
		}
	}
	return signal.File{Data: data, Form: form}, err
}

// glance is as much of a file as tells what it is.
const glance = 1 << 17

func packetsIn(data []byte) []station.Finding {
	return station.Survey(data[:min(len(data), glance)], 0)
}

// mistakenFor returns the error for a kind of file that is often taken for a reception, or nil.
func mistakenFor(data []byte) error {
	if kind := imagefile.FormatOf(data); kind != "" {
		return fmt.Errorf(`not an .imx file but a %s picture; "imgmux encode" makes one from it`, kind)
	}
	if kind := audio.Format(data); kind != "" {
		return fmt.Errorf(`not an .imx file but a sound in %s; "imgmux receive" finds the pictures in a sound of "imgmux send", `+
			"and any other needs a demodulator such as minimodem", kind)
	}
	return nil
}

// explainUnreadable adds to a format.Invalid what the user can do about it.
// forcedBy is the flag that forced a form, if any did.
func explainUnreadable(ctx context.Context, err error, data []byte, forcedBy string) error {
	switch {
	case !errors.As(err, new(format.Invalid)):
		return err
	case mistakenFor(data) != nil:
		return mistakenFor(data)
	case frame.HasMagic(data) && forcedBy != "":
		if _, err := imx.Inspect(ctx, signal.File{Data: data}, format.DecodeOptions{}); err == nil {
			return fmt.Errorf("this is an .imx file as it was written; leave out %s", forcedBy)
		}
		return err
	case frame.HasMagic(data):
		return err
	case forcedBy == "" && signal.MayHoldSymbols(data):
		return errors.New("no picture was found in these floats, as complex symbols or as soft bits; is the SNR too low?")
	case forcedBy != "":
		return fmt.Errorf("%w; without %s, all forms are tried", err, forcedBy)
	}
	return fmt.Errorf(`%w; every form and bit offset was tried. Was the start received, and is the demodulator set up as the sender is?`, err)
}

// receptionFacts is a format.Reception as it is printed.
type receptionFacts struct {
	Form        string `json:"form"`
	Inverted    bool   `json:"inverted"`
	LowBitFirst bool   `json:"low_bit_first"`
	OffsetBits  int64  `json:"offset_bits"`
	Slips       []int  `json:"slips"`
	LostAt      int    `json:"lost_at,omitempty"`
	Description string `json:"description"`
}

func describeReception(r *format.Reception) *receptionFacts {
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
