package station

import (
	"github.com/imgmux/imgmux/internal/format/packet1/reassembly"
	"github.com/imgmux/imgmux/internal/link/kiss"
	"github.com/imgmux/imgmux/internal/link/signal"
)

const kissForm = "kiss"

// Forms lists the values of Options.Form. The first means any of the others.
func Forms() []string { return append(signal.FormNames(), kissForm) }

// destination names the program, as APRS does, so that listeners can tell what the frames are.
var destination, _ = kiss.ParseCallsign("IMGMUX")

// Frame wraps a packet for a TNC: an AX.25 UI frame from the callsign, in KISS framing.
func Frame(from kiss.Callsign, packet []byte) []byte {
	return kiss.Append(nil, kiss.UI{To: destination, From: from, Info: packet}.Append(nil))
}

// An origin is the Source of the candidates that a deframer finds.
type origin struct {
	input *input
	from  kiss.Callsign // of the AX.25 frame, if there was one
}

// A deframer finds the packets in one stream. It does not guess whether the stream is
// KISS or bare, but reads it both ways, and the packets' checks decide.
type deframer struct {
	input  *input
	offer  func(reassembly.Candidate) bool
	framed *kiss.Decoder       // nil if the form rules it out
	bare   *reassembly.Scanner // likewise
	held   []byte              // from bare, until the frame that they begin has ended
	isKISS bool                // some frame has been exactly one packet
	// framedIDs has the IDs of the latest such packets, by payload. Read bare, an escape
	// in a packet's check gives a false ID, on which two packets may well agree.
	framedIDs map[string]uint64
}

func newDeframer(in *input, form string, offer func(reassembly.Candidate) bool) (*deframer, error) {
	d := &deframer{input: in, offer: offer, framedIDs: map[string]uint64{}}
	if form == "" || form == signal.Any.String() || form == kissForm {
		d.framed = new(kiss.Decoder)
	}
	if form == kissForm {
		return d, nil
	}
	parsed, err := signal.ParseForm(form)
	if err != nil {
		return nil, err
	}
	d.bare = reassembly.NewScanner(parsed, func(c reassembly.Candidate) bool {
		id, framed := d.framedIDs[string(c.Payload)]
		c.Source = origin{input: in}
		return (!framed || id == c.ID) && offer(c)
	})
	return d, nil
}

// feed takes the stream's next bytes. Both readings may find the same packet, and
// the first one names its form. So frames with a callsign go first, and other
// frames, which bare data also forms by chance, go last.
func (d *deframer) feed(p []byte) {
	if d.framed == nil {
		d.bare.Feed(p)
		return
	}
	clear(d.framedIDs)
	var anonymous []reassembly.Candidate
	for frame := range d.framed.Frames(p) {
		ui, signed := signedFrame(frame)
		if signed {
			frame = ui.Info
		}
		reassembly.Scan(frame, func(c reassembly.Candidate) bool {
			if c.Size == len(frame) {
				d.isKISS, d.framedIDs[string(c.Payload)] = true, c.ID
			}
			c.Form, c.Source = "KISS frames", origin{d.input, ui.From}
			if !signed {
				anonymous = append(anonymous, c)
			}
			return signed && d.offer(c)
		})
	}
	if d.bare != nil {
		d.feedBare(p)
	}
	for _, c := range anonymous {
		d.offer(c)
	}
}

func (d *deframer) feedBare(p []byte) {
	d.held = append(d.held, p...)
	ready := len(d.held)
	begun := d.framed.Begun()
	if _, signed := signedFrame(begun); signed || d.isKISS {
		ready = max(0, ready-len(begun))
	}
	d.bare.Feed(d.held[:ready])
	d.held = d.held[:copy(d.held, d.held[ready:])]
}

func signedFrame(frame []byte) (kiss.UI, bool) {
	ui, ok := kiss.ParseUI(frame)
	return ui, ok && ui.From != kiss.Callsign{}
}

// flush searches what is left, a last frame that was never ended included.
func (d *deframer) flush() {
	if d.framed != nil {
		d.feed([]byte{kiss.FrameEnd})
	}
	if d.bare != nil {
		d.bare.Flush()
	}
}
