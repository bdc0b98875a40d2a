// Package reassembly is the receiving side of packet1: it finds packets in a stream, tells
// them from noise, and gathers those of many pictures in a cache of bounded size.
package reassembly

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/packet1"
	"github.com/imgmux/imgmux/internal/format/stream"
	"github.com/imgmux/imgmux/internal/link/signal"
)

const (
	// DefaultMaxBytes bounds the memory of a cache's pictures.
	DefaultMaxBytes = 64 << 20
	// maxUnconfirmedBytes bounds the candidates that wait for a second packet. Most are noise.
	maxUnconfirmedBytes = 8 << 20

	// The overheads are about the memory that each takes beside its payload.
	pictureOverhead, packetOverhead, candidateOverhead = 1024, 192, 512
)

// A Cache holds the packets of the pictures that are being received. It is not safe for concurrent use.
//
// A packet's check is shared with its picture's ID, so noise can look like the first
// packet of a picture. Such a candidate is held back until a second one agrees with it.
type Cache struct {
	maxBytes, maxPixels int64

	pictures map[uint64]*Picture
	queue    *EvictionQueue
	bytes    int64
	opened   int64 // pictures so far

	unconfirmed      map[uint64]Candidate
	unconfirmedQueue *EvictionQueue
	unconfirmedBytes int64
}

// A Picture is the packets of one transmission.
type Picture struct {
	*packet1.Assembly
	ID               uint64
	order, maxPixels int64
}

// NewCache returns an empty cache. Pictures of more than maxPixels, or its default for 0, are not decoded.
func NewCache(maxBytes, maxPixels int64) *Cache {
	return &Cache{
		maxBytes: maxBytes, maxPixels: cmp.Or(maxPixels, format.MaxBroadcastPixels),
		pictures: map[uint64]*Picture{}, queue: NewEvictionQueue(),
		unconfirmed: map[uint64]Candidate{}, unconfirmedQueue: NewEvictionQueue(),
	}
}

// Add returns the candidates that are now known to be packets: none, this one, or also
// the one that it confirms. It evicts no picture, so that the caller can first store them.
func (c *Cache) Add(candidate Candidate) (accepted []Candidate) {
	// Two stations, or two readings of one reception, may well share their damage.
	if first, held := c.release(candidate.ID); held && first.Number != candidate.Number {
		accepted = append(accepted, first)
	} else if !candidate.Confirmed && c.pictures[candidate.ID] == nil {
		c.holdBack(candidate)
		return nil
	}
	accepted = append(accepted, candidate)
	for i := range accepted {
		accepted[i].New = c.insert(candidate.ID, accepted[i].Packet)
	}
	return accepted
}

func (c *Cache) holdBack(candidate Candidate) {
	c.unconfirmed[candidate.ID] = candidate
	c.unconfirmedBytes += int64(candidate.Size + candidateOverhead)
	c.unconfirmedQueue.Touch(candidate.ID, -int64(candidate.Size)) // most of what noise leaves is long
	for c.unconfirmedBytes > maxUnconfirmedBytes {
		id, _ := c.unconfirmedQueue.Evict(candidate.ID)
		c.release(id)
	}
}

func (c *Cache) release(id uint64) (Candidate, bool) {
	candidate, held := c.unconfirmed[id]
	if held {
		delete(c.unconfirmed, id)
		c.unconfirmedQueue.Remove(id)
		c.unconfirmedBytes -= int64(candidate.Size + candidateOverhead)
	}
	return candidate, held
}

// insert reports whether the packet is new.
func (c *Cache) insert(id uint64, packet packet1.Packet) bool {
	p := c.pictures[id]
	if p == nil {
		c.opened++
		p = &Picture{Assembly: packet1.NewAssembly(packet.Key), ID: id, order: c.opened, maxPixels: c.maxPixels}
		c.pictures[id] = p
	} else {
		c.bytes -= p.bytes()
	}
	isNew := p.Key == packet.Key && p.packetBytes() < c.maxBytes && p.Add(packet)
	c.bytes += p.bytes()
	c.queue.Touch(id, int64(len(p.Packets)))
	return isNew
}

// Overfull reports whether the pictures take more than their bound.
func (c *Cache) Overfull() bool { return c.bytes > c.maxBytes && len(c.pictures) > 1 }

// Trim evicts pictures until the rest fit, and returns their IDs. The one heard last stays.
func (c *Cache) Trim() (evicted []uint64) {
	for c.Overfull() {
		id, _ := c.queue.Evict(c.queue.latest)
		c.Remove(id)
		evicted = append(evicted, id)
	}
	return evicted
}

// Remove drops a picture.
func (c *Cache) Remove(id uint64) {
	if p := c.pictures[id]; p != nil {
		c.bytes -= p.bytes()
		c.queue.Remove(id)
		delete(c.pictures, id)
	}
}

// Picture returns nil for a picture that is not held.
func (c *Cache) Picture(id uint64) *Picture { return c.pictures[id] }

// Pictures returns those that are held, in the order in which they came.
func (c *Cache) Pictures() []*Picture {
	return slices.SortedFunc(maps.Values(c.pictures), func(a, b *Picture) int { return cmp.Compare(a.order, b.order) })
}

func (p *Picture) packetBytes() int64 { return int64(len(p.Packets)) * int64(p.Size+packetOverhead) }

// bytes also counts the two copies of the message that erasure decoding may leave.
func (p *Picture) bytes() int64 {
	return pictureOverhead + p.packetBytes() + 2*int64(min(len(p.Packets), p.Needed))*int64(p.Size)
}

// State is the assembly's, except that a picture with too many pixels stays at Level 0.
func (p *Picture) State() packet1.State {
	s := p.Assembly.State()
	if err := format.CheckSize(s.Shape, p.maxPixels); err != nil {
		return packet1.State{Missing: s.Missing, Err: err}
	}
	return s
}

// ErrTooFew is the error for a picture of which nothing can be shown yet.
var ErrTooFew = errors.New("too few packets for a picture")

// Decode returns the picture of a state. The cache may be in use meanwhile.
func Decode(ctx context.Context, s packet1.State, o format.DecodeOptions) (*format.Decoded, error) {
	if s.Level == 0 {
		return nil, cmp.Or(s.Err, ErrTooFew)
	}
	decoded, err := stream.DecodeAny(ctx, s.Shape, s.Precision, s.Stream, nil, o)
	if err != nil {
		return nil, err
	}
	return &format.Decoded{
		Image: decoded.Image, Info: format.Info{Precision: s.Precision},
		Damage: format.Damage{Found: !s.Complete, Usable: s.Usable, Exact: decoded.Exact},
	}, nil
}

// Receive is a [format.Decoder]. It gives the first picture in the signal that can be shown.
func Receive(ctx context.Context, in signal.Signal, o format.DecodeOptions) (*format.Decoded, error) {
	c := NewCache(DefaultMaxBytes, o.MaxPixels)
	Search(in, func(candidate Candidate) bool { return len(c.Add(candidate)) > 0 })
	for _, p := range c.Pictures() {
		if s := p.State(); s.Level > 0 {
			return Decode(ctx, s, o)
		}
	}
	return nil, ErrTooFew
}
