package packet

import (
	"cmp"
	"math/bits"
	"sync"

	"github.com/imgmux/imgmux/internal/format/packet1/envelope"
	"github.com/imgmux/imgmux/internal/link/signal"
)

const (
	defaultMaxPictures = 256
	defaultMaxBytes    = 64 << 20
)

// ReceiverOptions are a receiver's parameters. A zero field takes its default, and so
// do all with a nil *ReceiverOptions.
type ReceiverOptions struct {
	// MaxPixels defaults to DefaultMaxPixels.
	MaxPixels int64
	// MaxPictures and MaxBytes bound what is held: by default 256 pictures in 64 MB.
	// The picture to go is one with few packets that has long had no more.
	MaxPictures int
	MaxBytes    int64
	// Plain turns the restoration of pictures off, and Effort is as in Options.
	Plain  bool
	Effort int

	// The three functions below may be nil. They run on the goroutine that fed the
	// bytes, and may call the receiver.

	// OnPacket gets each packet that is new to the receiver.
	OnPacket func(Packet)
	// OnForget is told of each picture that the limits push out.
	OnForget func(ID)
	// Recall is asked for the stored packets, back to back, of a picture that is not
	// held, whenever something arrives that may be one of its packets. They are added
	// first, without OnPacket.
	Recall func(ID) []byte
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

// A Receiver puts pictures together from packets that come in any order, from any number
// of inputs. It is safe for concurrent use, and its zero value has the default options.
//
// To save bytes, a packet's check is shared with its picture's name. So where nothing
// else vouches for the first packet of a picture, it is held back until a second one agrees.
type Receiver struct {
	options ReceiverOptions
	mutex   sync.Mutex
	shelf   shelf
	// waiting has a room for each octave of sizes, since most of what noise leaves is long.
	waiting [12]waitingRoom
}

// NewReceiver returns a receiver with no pictures.
func NewReceiver(o *ReceiverOptions) *Receiver {
	return &Receiver{options: *cmp.Or(o, &ReceiverOptions{})}
}

// Forget drops all that is held of a picture.
func (r *Receiver) Forget(id ID) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.shelf.remove(id)
}

func (r *Receiver) holds(id ID) bool {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	return r.shelf.entries[id] != nil
}

// add returns how many packets it accepted: none, this one, or also one that waited for it.
func (r *Receiver) add(a arrival) int {
	var stored []arrival
	if r.options.Recall != nil && !r.holds(a.id) {
		stored = packetsOf(a.id, r.options.Recall(a.id))
	}

	r.mutex.Lock()
	for _, s := range stored {
		r.shelf.add(s)
	}
	accepted := r.waiting[bits.Len(uint(a.Size-1))].admit(a, a.sure || r.shelf.entries[a.id] != nil)
	var fresh []arrival
	for _, a := range accepted {
		if r.shelf.add(a) {
			fresh = append(fresh, a)
		}
	}
	forgotten := r.shelf.trim(max(1, cmp.Or(r.options.MaxPictures, defaultMaxPictures)), cmp.Or(r.options.MaxBytes, defaultMaxBytes))
	r.mutex.Unlock()

	if r.options.OnPacket != nil {
		for _, a := range fresh {
			r.options.OnPacket(Packet{a.id, a.Number, a.Bytes(), a.source, a.form.String(), a.errors})
		}
	}
	if r.options.OnForget != nil {
		for _, id := range forgotten {
			r.options.OnForget(id)
		}
	}
	return len(accepted)
}

// packetsOf returns those packets in data that belong to one picture.
func packetsOf(id ID, data []byte) (packets []arrival) {
	envelope.NewFinder(signal.Packed, func(f envelope.Found) {
		if a, ok := parse(f, ""); ok && a.id == id {
			packets = append(packets, a)
		}
	}).Feed(data)
	return packets
}
