package station

import (
	"bytes"
	"fmt"
	"strconv"
	"strings"

	"github.com/imgmux/imgmux/internal/link/kiss"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/packet"
)

const kissForm = "kiss"

// Forms lists the values of Options.Form. The first means any of the others.
func Forms() []string { return append(signal.FormNames(), kissForm) }

// An origin says where a packet came from. It travels through the receiver as text.
type origin struct {
	input    int
	kiss     bool
	callsign string
}

func (o origin) String() string { return fmt.Sprintf("%d,%t,%s", o.input, o.kiss, o.callsign) }

func originOf(p packet.Packet) origin {
	fields := strings.SplitN(p.Source, ",", 3)
	input, _ := strconv.Atoi(fields[0])
	return origin{input, fields[1] == "true", fields[2]}
}

// formOf says in plain words how a packet stood in its reception.
func formOf(p packet.Packet) string {
	if originOf(p).kiss {
		return "KISS frames"
	}
	return p.Form
}

// A tap feeds one stream to a receiver. It does not guess whether the stream is
// KISS or bare, but reads it both ways, and the packets' checks decide.
type tap struct {
	receiver *packet.Receiver
	input    int
	framed   *kiss.Decoder // nil if the form rules it out
	bare     *packet.Input // likewise
	held     []byte        // from bare, until the frame that they begin has ended
}

func newTap(receiver *packet.Receiver, input int, form string) (t *tap, err error) {
	t = &tap{receiver: receiver, input: input}
	if form == "" || form == signal.Any.String() || form == kissForm {
		t.framed = new(kiss.Decoder)
	}
	if form != kissForm {
		t.bare, err = receiver.Input(origin{input: input}.String(), form)
	}
	return t, err
}

// feed takes the stream's next bytes. Both readings may find the same packet,
// and the first one names its origin. So frames with a callsign go first, and
// other frames, which bare data also forms by chance, go last.
func (t *tap) feed(p []byte) {
	if t.framed == nil {
		t.bare.Write(p)
		return
	}
	var nameless [][]byte
	for frame := range t.framed.Frames(p) {
		if ui, ok := signedFrame(frame); ok {
			t.receiver.AddFrame(origin{t.input, true, ui.From.String()}.String(), ui.Info)
		} else {
			nameless = append(nameless, bytes.Clone(frame))
		}
	}
	t.feedBare(p)
	for _, frame := range nameless {
		t.receiver.AddFrame(origin{input: t.input, kiss: true}.String(), frame)
	}
}

func (t *tap) feedBare(p []byte) {
	if t.bare == nil {
		return
	}
	t.held = append(t.held, p...)
	ready := len(t.held)
	if begun := t.framed.Begun(); len(begun) > 0 {
		if _, ok := signedFrame(begun); ok {
			ready = max(0, ready-len(begun))
		}
	}
	t.bare.Write(t.held[:ready])
	t.held = t.held[:copy(t.held, t.held[ready:])]
}

func signedFrame(frame []byte) (kiss.UI, bool) {
	ui, ok := kiss.ParseUI(frame)
	return ui, ok && ui.From != kiss.Callsign{}
}

// close searches what is left, a last frame that was never ended included.
func (t *tap) close() {
	if t.framed != nil {
		t.feed([]byte{kiss.FrameEnd})
	}
	if t.bare != nil {
		t.bare.Close()
	}
}
