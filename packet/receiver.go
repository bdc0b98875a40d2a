package packet

import (
	"cmp"
	"context"
	"image"
	"io/fs"
	"sync"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/packet1"
	"github.com/imgmux/imgmux/internal/format/packet1/reassembly"
	"github.com/imgmux/imgmux/internal/link/signal"
)

// ReceiverOptions are a receiver's parameters. A zero field takes its default, and so
// do all with a nil *ReceiverOptions.
type ReceiverOptions struct {
	// MaxPixels defaults to DefaultMaxPixels.
	MaxPixels int64
	// MaxBytes bounds the memory that pictures are held in, by default 64 MB.
	// The picture to go is one with few packets that has long had no more.
	MaxBytes int64
	// Plain turns the restoration of pictures off, and Effort is as in Options.
	Plain  bool
	Effort int
	// OnPacket, if not nil, gets each packet that is new to the receiver. It runs on
	// the goroutine that fed the bytes, and may call the receiver.
	OnPacket func(Packet)
}

// A Packet is one that a receiver has accepted.
type Packet struct {
	Picture ID
	Number  int
	Data    []byte // as it was sent; store it to feed it to a receiver later
	Source  string // as given to Input or AddFrame
	Form    string // how it stood in the reception, in plain words
	Errors  int    // bits that the inner code corrected
}

// A Picture is what a receiver knows of one transmission.
type Picture struct {
	ID      ID
	Size    int   // of a packet
	Needed  int   // packets for the full picture
	Numbers []int // of the packets that are in, rising; they may be far above Needed

	// Level is the number of the sender's Steps reached. From 1 on there is a picture.
	Level int
	// Revision rises whenever the picture changes: with Level, and also in between if
	// the packets come in order.
	Revision int
	// Missing is how many more packets would complete the picture or, at Level 0, give a first one.
	Missing  int
	Complete bool
	// Err says why the picture cannot be shown, or is worse than its packets promise.
	Err error

	// The rest comes with the first picture, and is zero until then.
	Width, Height int
	Color         bool
	White         int    // as in codec.Info
	Callsign      string // whatever the sender claims
	Labels        Labels // likewise
}

// A Receiver puts pictures together from packets that come in any order, from any number
// of inputs. It is safe for concurrent use, and its zero value has the default options.
//
// To save bytes, a packet's check is shared with its picture's name. So where nothing
// else vouches for the first packet of a picture, it is held back until a second one agrees.
type Receiver struct {
	options ReceiverOptions
	mutex   sync.Mutex
	cache   *reassembly.Cache // made by lock
}

// NewReceiver returns a receiver with no pictures.
func NewReceiver(o *ReceiverOptions) *Receiver {
	return &Receiver{options: *cmp.Or(o, &ReceiverOptions{})}
}

func (r *Receiver) lock() {
	r.mutex.Lock()
	if o := r.options; r.cache == nil {
		r.cache = reassembly.NewCache(cmp.Or(o.MaxBytes, reassembly.DefaultMaxBytes), o.MaxPixels)
	}
}

// add returns the number of packets that it accepted.
func (r *Receiver) add(c reassembly.Candidate, source string) int {
	c.Source = source
	r.lock()
	accepted := r.cache.Add(c)
	r.cache.Trim()
	r.mutex.Unlock()
	for _, c := range accepted {
		if c.New && r.options.OnPacket != nil {
			r.options.OnPacket(Packet{ID(c.ID), c.Number, c.Bytes(), c.Source.(string), c.Form, c.Errors})
		}
	}
	return len(accepted)
}

// AddFrame takes one frame from a link that keeps frames apart. Other bytes around the
// packet do no harm. It returns the number of packets accepted, new or not.
func (r *Receiver) AddFrame(source string, frame []byte) (accepted int) {
	reassembly.Scan(frame, func(c reassembly.Candidate) bool {
		n := r.add(c, source)
		accepted += n
		return n > 0
	})
	return accepted
}

// An Input searches one stream of bytes for packets, in bounded memory. It is not safe
// for concurrent use, but a Receiver may have many.
type Input struct {
	scanner *reassembly.Scanner // nil once closed
}

// Input returns an input whose packets will name the given source. The form "" finds
// them however they were written: at any bit offset, inverted or low bit first, and as
// "bytes", "lsb", "bits", "text", "int8", "uint8", "int16", "float32" or "float64".
// One of these names forces its form.
func (r *Receiver) Input(source, form string) (*Input, error) {
	parsed, err := signal.ParseForm(form)
	if err != nil {
		return nil, err
	}
	offer := func(c reassembly.Candidate) bool { return r.add(c, source) > 0 }
	return &Input{reassembly.NewScanner(parsed, offer)}, nil
}

// Write searches the next bytes. It fails only after Close.
func (in *Input) Write(p []byte) (int, error) {
	if in.scanner == nil {
		return 0, fs.ErrClosed
	}
	in.scanner.Feed(p)
	return len(p), nil
}

// Close tries to correct a last packet that lacks some bytes. It never fails.
func (in *Input) Close() error {
	if in.scanner != nil {
		in.scanner.Flush()
		in.scanner = nil
	}
	return nil
}

// Pictures returns those that are held, in the order in which they first came.
func (r *Receiver) Pictures() (pictures []Picture) {
	r.lock()
	defer r.mutex.Unlock()
	for _, p := range r.cache.Pictures() {
		pictures = append(pictures, describe(p))
	}
	return pictures
}

// Picture returns one picture, if it is held.
func (r *Receiver) Picture(id ID) (Picture, bool) {
	r.lock()
	defer r.mutex.Unlock()
	if p := r.cache.Picture(uint64(id)); p != nil {
		return describe(p), true
	}
	return Picture{}, false
}

// Image decodes the best picture that the packets so far give, as an *image.Gray or
// an *image.RGBA, or their 16-bit types. The receiver goes on taking packets meanwhile.
func (r *Receiver) Image(ctx context.Context, id ID) (image.Image, error) {
	m, _, err := r.ImageExact(ctx, id)
	return m, err
}

// ImageExact is [Receiver.Image] that also reports whether the samples match the checksum of a lossless picture.
func (r *Receiver) ImageExact(ctx context.Context, id ID) (m image.Image, exact bool, err error) {
	r.lock()
	s := packet1.State{Err: ErrUnknown}
	if p := r.cache.Picture(uint64(id)); p != nil {
		s = p.State()
	}
	r.mutex.Unlock()
	decoded, err := reassembly.Decode(ctx, s, format.DecodeOptions{Plain: r.options.Plain, Effort: r.options.Effort})
	if err != nil {
		return nil, false, err
	}
	return decoded.Image, decoded.Damage.Exact, nil
}

func describe(p *reassembly.Picture) Picture {
	s := p.State()
	return Picture{
		ID: ID(p.ID), Size: p.Size, Needed: p.Needed, Numbers: p.Numbers(),
		Level: s.Level, Revision: s.Revision, Missing: s.Missing, Complete: s.Complete, Err: s.Err,
		Width: s.Width, Height: s.Height, Color: s.Color, White: s.Precision.White, Callsign: s.Callsign, Labels: s.Labels,
	}
}
