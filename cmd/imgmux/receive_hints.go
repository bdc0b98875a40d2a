package main

import (
	"fmt"

	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/format/sound"
	"github.com/imgmux/imgmux/internal/link/audio"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/imgmux/imgmux/internal/station"
)

// otherModem ends the advice on any sound that gave nothing.
const otherModem = `another modem's sound needs its demodulator first, such as "minimodem --rx 1200 -f FILE"`

// explainSound says why a sound may have given no picture.
func explainSound(s station.Sound) string {
	const tuning = `check that the sender ran "imgmux send --seconds", and that the radio is within 150 Hz and on the same sideband`
	if s.Advice != "" {
		return fmt.Sprintf("no picture found in %s; %s", s, otherModem)
	}
	return fmt.Sprintf("no picture found in %s; %s; %s", s, tuning, otherModem)
}

func (r *receiveCommand) explainNothing(inputs []station.Input) string {
	var bytes int64
	for _, in := range inputs {
		bytes += in.Bytes
		switch hint := hintAtOtherKind(in.Start); {
		case in.Unreadable != "":
			return fmt.Sprintf("%s: no picture found; %s; %s", in.Name, in.Unreadable, otherModem)
		case in.Sound.Rate > 0:
			return in.Name + ": " + explainSound(in.Sound)
		case hint != "":
			return fmt.Sprintf("%s: no packets found; %s", in.Name, hint)
		}
	}
	name := fmt.Sprintf("%d inputs", len(inputs))
	if len(inputs) == 1 {
		name = inputs[0].Name
	}
	hint := `check the modem's speed and level, and that the sender ran "imgmux send"; on a noisy link it needs a higher --design-ber; sound needs a header, as WAV has`
	switch {
	case bytes == 0:
		hint = "check that the modem is running and hears the signal"
	case r.station.Form != "":
		hint = "try without --form"
	}
	return fmt.Sprintf("%s: no picture found in %d bytes; %s", name, bytes, hint)
}

// hintAtOtherKind knows the files that are given to receive by mistake.
func hintAtOtherKind(start []byte) string {
	switch {
	case frame.HasMagic(start):
		return `this is an .imx file, which "imgmux decode" reads`
	case audio.Format(start) != "" || sound.IsCapture(start):
		return "this is sound, which is read only without --form"
	case imagefile.FormatOf(start) != "":
		return `this is a picture, which "imgmux send" turns into packets or sound`
	}
	return ""
}
