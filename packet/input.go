package packet

import (
	"io/fs"

	"github.com/imgmux/imgmux/internal/format/packet1"
	"github.com/imgmux/imgmux/internal/format/packet1/envelope"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/link/sync"
)

// An Input searches one stream of bytes for packets, in bounded memory. It is not safe
// for concurrent use, but a Receiver may have many.
type Input struct {
	receiver *Receiver
	source   string
	finder   *envelope.Finder
	written  int64
	accepted int
	// whole is a held packet that is all the input so far. Noise is never exactly that long.
	whole *arrival
}

// Input returns an input whose packets will name the given source. The form "" finds
// them however they were written: at any bit offset, inverted or low bit first, and as
// "bytes", "lsb", "bits", "text", "int8", "uint8" or "float32". One of these names forces its form.
func (r *Receiver) Input(source, form string) (*Input, error) {
	kind, err := signal.ParseForm(form)
	if err != nil {
		return nil, err
	}
	return r.input(source, kind), nil
}

func (r *Receiver) input(source string, kind signal.Form) *Input {
	in := &Input{receiver: r, source: source}
	in.finder = envelope.NewFinder(kind, in.take)
	return in
}

// AddFrame takes one frame from a link that keeps frames apart. Other bytes around the
// packet do no harm. It returns the number of packets accepted, new or not.
func (r *Receiver) AddFrame(source string, frame []byte) int {
	in := r.input(source, signal.Packed)
	in.Write(frame)
	in.Close()
	return in.accepted
}

// Write searches the next bytes. It fails only after Close.
func (in *Input) Write(p []byte) (int, error) {
	if in.finder == nil {
		return 0, fs.ErrClosed
	}
	in.written += int64(len(p))
	in.finder.Feed(p)
	return len(p), nil
}

// Close tries to mend a last packet that lacks some bytes. It never fails.
func (in *Input) Close() error {
	if in.finder == nil {
		return nil
	}
	in.finder.Flush()
	in.finder = nil
	if a := in.whole; a != nil && int64(a.Size) == in.written {
		in.whole, a.sure = nil, true
		in.accepted += in.receiver.add(*a)
	}
	return nil
}

func (in *Input) take(f envelope.Found) {
	a, ok := parse(f, in.source)
	if !ok {
		return
	}
	accepted := in.receiver.add(a)
	if in.accepted += accepted; accepted == 0 && int64(f.Size) == in.written {
		in.whole = &a
	}
}

// An arrival is what may be a packet, and how it came.
type arrival struct {
	packet1.Packet
	id     ID
	sure   bool // it needs no second packet to vouch for it
	form   sync.Form
	errors int
	source string
}

func parse(f envelope.Found, source string) (arrival, bool) {
	p, ok := packet1.Parse(f.Mode, f.Body)
	if !ok {
		return arrival{}, false
	}
	return arrival{p, ID(p.ID()), f.Sure || p.Proven(), f.Form, f.Errors, source}, true
}
