package station

import (
	"github.com/imgmux/imgmux/internal/format/packet1"
	"github.com/imgmux/imgmux/internal/format/packet1/reassembly"
	"github.com/imgmux/imgmux/internal/link/kiss"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/link/textlog"
)

const (
	kissForm   = "kiss"
	kissFrames = "KISS frames" // the same in plain words
)

// Forms lists the values of Options.Form.
func Forms() []string { return append(signal.FormNames()[1:], kissForm) }

// An origin is the Source of the candidates that a deframer finds.
type origin struct {
	input *input
	from  kiss.Callsign // of the AX.25 frame, if there was one
}

// A deframer finds the packets in one stream. It does not guess whether the stream is KISS,
// a text log or bare, but reads it in all those ways, and the packets' checks decide.
type deframer struct {
	input *input
	offer func(reassembly.Candidate) bool
	fed   int64

	framed *kissReader // nil if the form rules it out

	bare *reassembly.Scanner // nil if the form is kiss
	held []byte              // kept from bare until the frame that they begin has ended
	// A file may be one AX.25 frame, as SatNOGS keeps them, whose Info starts at infoAt.
	sender kiss.Callsign
	infoAt int64

	log       *textlog.Reader // nil if a form is given
	encodings [textlog.Encodings]*logReader

	// A packet's ID is recovered from its CRC. Read bare, a KISS escape in that CRC gives a
	// false ID that is near the true one, and two such packets may agree on it.
	// framedIDs has the IDs of the latest packets that were exactly a frame, by payload.
	framedIDs  map[string]uint64
	latest     packet1.Key // of the latest packet that was accepted
	nearMisses int         // candidates since then with nearly its ID
}

func newDeframer(in *input, form string, offer func(reassembly.Candidate) bool) (*deframer, error) {
	d := &deframer{input: in, offer: offer, framedIDs: map[string]uint64{}}
	if form == "" {
		d.log = new(textlog.Reader)
	}
	if form == "" || form == kissForm {
		d.framed = newKISSReader(d, kissFrames)
	}
	if form == kissForm {
		return d, nil
	}
	parsed, err := signal.ParseForm(form)
	if err != nil {
		return nil, err
	}
	d.bare = reassembly.NewScanner(parsed, func(c reassembly.Candidate) bool {
		if c.Place.From == d.infoAt {
			return d.judge(c, d.sender)
		}
		return d.judge(c, kiss.Callsign{})
	})
	return d, nil
}

// judge offers a candidate, unless it looks like a packet whose check was misread.
func (d *deframer) judge(c reassembly.Candidate, from kiss.Callsign) bool {
	// Another picture may differ as little from the latest, by chance, but it comes again and again.
	const mostNearMisses = 8
	if id, framed := d.framedIDs[string(c.Payload)]; framed && id != c.ID && !c.Confirmed {
		return false
	}
	nearMiss := c.Key != d.latest && c.Geometry == d.latest.Geometry && c.Digest>>16 == d.latest.Digest>>16
	if nearMiss && !c.Coded() && d.nearMisses < mostNearMisses {
		d.nearMisses++
		return false
	}
	c.Source = origin{d.input, from}
	if !d.offer(c) {
		return false
	}
	d.latest, d.nearMisses = c.Key, 0
	return true
}

// feed takes the stream's next bytes. Several readings may find the same packet, and
// the first one names its form. So frames with a callsign go first, and other
// frames, which bare data also forms by chance, go last.
func (d *deframer) feed(p []byte) {
	start := d.fed
	d.fed += int64(len(p))
	if d.framed == nil {
		d.bare.Feed(p)
		return
	}
	if ui, signed := signedFrame(p); signed && start == 0 {
		d.sender, d.infoAt = ui.From, int64(len(p)-len(ui.Info))
	}
	clear(d.framedIDs)
	d.framed.feed(p, func(index int) (from, to int64) { return start + int64(index), start + int64(index) })
	d.framed.searchSigned()
	if d.log != nil {
		d.log.Feed(p, d.addRecord)
		d.searchLog()
	}
	if d.bare != nil {
		d.feedBare(p)
	}
	d.framed.searchAnonymous()
}

func (d *deframer) feedBare(p []byte) {
	d.held = append(d.held, p...)
	ready := len(d.held)
	begun := d.framed.decoder.Begun()
	if _, signed := signedFrame(begun); signed || d.framed.isKISS {
		ready = max(0, ready-len(begun))
	}
	d.bare.Feed(d.held[:ready])
	d.held = d.held[:copy(d.held, d.held[ready:])]
}

func (d *deframer) addRecord(r textlog.Record) {
	if d.encodings[r.Encoding] == nil {
		d.encodings[r.Encoding] = newLogReader(d, r.Encoding.String()+" in a text log")
	}
	d.encodings[r.Encoding].add(r)
}

func (d *deframer) searchLog() {
	for _, l := range d.encodings {
		if l != nil {
			l.search()
		}
	}
}

// flush searches what is left, a last frame or line that was never ended included.
func (d *deframer) flush() {
	if d.framed != nil {
		d.framed.flush(d.fed)
	}
	if d.log != nil {
		d.log.Flush(d.addRecord)
	}
	for _, l := range d.encodings {
		if l != nil {
			l.flush(d.fed)
		}
	}
	if d.bare != nil {
		d.bare.Feed(d.held)
		d.bare.Flush()
	}
}
