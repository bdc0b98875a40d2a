package packet1

import (
	"encoding/binary"
	"errors"
	"slices"

	"github.com/imgmux/imgmux/internal/link/fec/erasure"
)

// ErrContradiction says that some packet that passed its check is wrong all the same.
var ErrContradiction = errors.New("the packets contradict each other; more of them may show which are wrong")

// A solution is the classes that some packets give.
type solution struct {
	manifest    Manifest
	message     []byte
	streamStart int
	level       int // classes in message
	offset      int // their bytes in a packet
	doubted     int // packets left out as wrong or disputed
	complete    bool
	err         error
}

// solve gets round wrong packets. The digest vouches for a whole message, so the oldest
// and the newest packets are tried as they are; after that, the majority decides.
func (a *Assembly) solve() solution {
	var oldest, newest, undisputed []erasure.Shard
	for i, p := range a.Packets {
		if a.index[p.Number] != i {
			continue
		}
		shard := erasure.Shard{Number: p.Number, Data: p.Payload}
		oldest = append(oldest, shard)
		if rival, disputed := a.rivals[p.Number]; disputed {
			shard.Data = rival
		} else {
			undisputed = append(undisputed, shard)
		}
		newest = append(newest, shard)
	}
	if spare := a.Len() - a.Needed; spare >= 0 {
		for _, shards := range [][]erasure.Shard{oldest[:a.Needed], newest[spare:]} {
			if s := a.decode(shards); s.complete {
				return s
			}
		}
	}
	s := a.decode(undisputed)
	s.doubted += len(a.rivals)
	return s
}

// decode recovers one class after the other, for as long as the shards suffice and agree.
func (k Key) decode(shards []erasure.Shard) solution {
	d := decoder{Geometry: k.Geometry, shards: shards}
	if d.readFirstClass() {
		for _, c := range d.manifest.Classes[1:] {
			data, ok := d.recover(c)
			if !ok {
				break
			}
			d.append(c, data)
		}
	}
	if classes := d.manifest.Classes; d.level > 0 && d.level == len(classes) {
		if d.complete = k.digest(d.message) == k.Digest; !d.complete {
			// Only the last class can have gone unchecked by spare packets.
			d.level, d.err = d.level-1, ErrContradiction
			d.message = d.message[:len(d.message)-classes[d.level].bytes()]
		}
	}
	return d.solution
}

type decoder struct {
	Geometry
	solution
	shards []erasure.Shard
}

func (d *decoder) readFirstClass() bool {
	first := Class{d.First(), leastFirstWidth}
	start, ok := d.recover(first)
	if !ok {
		return false
	}
	first.Width = int(binary.BigEndian.Uint16(transpose(start, first.Width)) >> (16 - widthBits))
	if first.Width < leastFirstWidth || first.Width > d.payloadBytes() || first.Width%d.symbolBytes() != 0 {
		d.err = ErrContradiction
		return false
	}
	data, ok := d.recover(first)
	if !ok {
		return false
	}
	data = transpose(data, first.Width)
	if d.manifest, d.streamStart, d.err = readManifest(data, d.Geometry); d.err == nil {
		d.append(first, data)
	}
	return d.err == nil
}

func (d *decoder) append(c Class, data []byte) {
	d.message, d.level, d.offset = append(d.message, data...), d.level+1, d.offset+c.Width
}

// recover returns the next class, packet by packet, and drops the shards that it shows to be wrong.
func (d *decoder) recover(c Class) ([]byte, bool) {
	if len(d.shards) < c.Packets {
		return nil, false
	}
	parts := make([]erasure.Shard, len(d.shards))
	for i, s := range d.shards {
		parts[i] = erasure.Shard{Number: s.Number, Data: s.Data[d.offset:][:c.Width]}
	}
	sound, ok := d.Field().Sift(parts, c.Packets)
	if !ok {
		d.err = ErrContradiction
		return nil, false
	}
	if len(sound) < len(parts) {
		kept := make([]erasure.Shard, 0, len(sound))
		for _, s := range d.shards {
			if len(kept) < len(sound) && s.Number == sound[len(kept)].Number {
				kept = append(kept, s)
			}
		}
		d.shards, d.doubted = kept, d.doubted+len(parts)-len(sound)
	}
	// The lowest numbers leave the least to compute.
	slices.SortFunc(sound, func(a, b erasure.Shard) int { return a.Number - b.Number })
	return slices.Concat(d.Field().Recover(sound[:c.Packets])...), true
}
