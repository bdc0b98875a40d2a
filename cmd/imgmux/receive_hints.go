package main

import (
	"bytes"
	"cmp"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/link/textlog"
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
	var total int64
	for _, in := range inputs {
		total += in.Bytes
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
	if total == 0 {
		return fmt.Sprintf("%s: no picture found in 0 bytes; check that the modem is running and hears the signal", name)
	}
	longest := slices.MaxFunc(inputs, func(a, b station.Input) int { return cmp.Compare(a.Bytes, b.Bytes) })
	subject := "it"
	if len(inputs) > 1 {
		subject = longest.Name
	}
	look, hint := describeStart(longest.Start)
	tried := "sound with a header, KISS, text logs of hex or base64, and " + strings.Join(signal.FormNames()[1:], ", ") + ", the soft ones also as complex pairs and QPSK"
	if form := r.station.Form; form != "" {
		tried, hint = "only "+form, "try without --form"
	}
	return fmt.Sprintf("%s: no picture found in %d bytes; %s looks like %s; %s. Tried: %s", name, total, subject, look, hint, tried)
}

// describeStart says what a reception that gave nothing looks like, and what may be wrong with it.
func describeStart(start []byte) (look, hint string) {
	const (
		checkModem  = `check the modem's speed and level, and that the sender ran "imgmux send"; on a noisy link it needs a higher --design-ber`
		checkSender = `check that the sender ran "imgmux send", and that the frames are whole`
	)
	var log textlog.Reader
	var decoded [textlog.Encodings]int
	count := func(r textlog.Record) { decoded[r.Encoding] += len(r.Bytes) }
	log.Feed(start, count)
	log.Flush(count)
	decoded[textlog.Words] = 0 // hex or octal digits
	most, kind := slices.Max(decoded[:]), http.DetectContentType(start)

	switch form, sender := signal.Resembles(start), station.KISSSender(start).String(); {
	case len(start) > 1 && bytes.Count(start, start[:1]) == len(start):
		return fmt.Sprintf("the byte %#02x over and over", start[0]), "check that the modem hears the signal"
	case strings.HasSuffix(kind, "zip"):
		return "a compressed file", "unpack it first"
	case sender != "":
		return "KISS frames of other traffic, the first from " + sender, checkSender
	case form == signal.Unpacked || form == signal.Text:
		return signal.Format{Form: form}.String(), checkModem
	case most > 0 && (strings.HasPrefix(kind, "text/") || most > len(start)/8):
		return "a text log of " + textlog.Encoding(slices.Index(decoded[:], most)).String(), checkSender
	case strings.HasPrefix(kind, "text/"):
		return "text with no long run of hex or base64", "have the receiver print each frame in hex"
	case form != signal.Any:
		return signal.Format{Form: form}.String(), checkModem + "; sound needs a header, as WAV has"
	}
	return "packed bytes or noise", checkModem
}

// hintAtOtherKind knows the files that are given to receive by mistake.
func hintAtOtherKind(start []byte) string {
	switch {
	case frame.HasMagic(start):
		return `this is an .imx file, which "imgmux decode" reads`
	case isSound(start):
		return "this is sound, which is read only without --form"
	case imagefile.FormatOf(start) != "":
		return `this is a picture, which "imgmux send" turns into packets or sound`
	}
	return ""
}
