package reassembly

import (
	"math"

	"github.com/hashicorp/golang-lru/v2/simplelru"
)

// An EvictionQueue chooses which picture must go when there is no room for all.
//
// Plain LRU fails a channel on which pictures take turns: with one too many, each is
// evicted just before its next packet, and none completes. So, as in LIRS (Jiang and
// Zhang, 2002), an evicted picture that comes back is on probation, and is the first to
// go again, until it outpaces a resident. The residents complete, and only the surplus is lost.
type EvictionQueue struct {
	residents, probation, evicted *simplelru.LRU[uint64, use]

	turn   int64
	latest uint64
}

// A use is the last time that a picture was heard.
type use struct{ turn, worth int64 }

// The queue remembers this many evicted pictures for each that it holds, and at least minEvicted.
const evictedPerHeld, minEvicted = 4, 1024

// NewEvictionQueue returns an empty queue.
func NewEvictionQueue() *EvictionQueue {
	unbounded := func() *simplelru.LRU[uint64, use] {
		list, _ := simplelru.NewLRU[uint64, use](math.MaxInt, nil) // fails only for a size below 1
		return list
	}
	return &EvictionQueue{residents: unbounded(), probation: unbounded(), evicted: unbounded()}
}

// Touch adds a picture, or notes that it was heard again. Its worth is what its eviction would lose.
func (q *EvictionQueue) Touch(id uint64, worth int64) {
	previous, returned := q.evicted.Peek(id)
	if !returned {
		previous, returned = q.probation.Peek(id)
	}
	q.evicted.Remove(id)
	q.Remove(id)

	// A burst of one picture's packets counts as one turn.
	_, oldest, contested := q.residents.GetOldest()
	list := q.residents
	if returned && contested && (id == q.latest || previous.turn < oldest.turn) {
		list = q.probation
	}
	q.turn++
	q.latest = id
	list.Add(id, use{q.turn, worth})
}

// Remove takes a picture out, without counting it as evicted.
func (q *EvictionQueue) Remove(id uint64) {
	q.residents.Remove(id)
	q.probation.Remove(id)
}

// Evict takes out a picture other than the spared one, if there is any. Of the two
// oldest residents it takes the one that is worth less, so that a flood of single
// packets does not wipe out the many of yesterday's pass.
func (q *EvictionQueue) Evict(spared uint64) (id uint64, ok bool) {
	list := q.probation
	id, last, ok := oldestBut(list, spared)
	if !ok {
		list = q.residents
		if id, last, ok = oldestBut(list, spared); !ok {
			return 0, false
		}
		list.Get(id) // moves it to the back
		if next, use, _ := oldestBut(list, spared); use.worth < last.worth {
			id, last = next, use
		}
	}
	list.Remove(id)
	q.evicted.Add(id, last)
	for q.evicted.Len() > max(minEvicted, evictedPerHeld*q.residents.Len()) {
		q.evicted.RemoveOldest()
	}
	return id, true
}

func oldestBut(list *simplelru.LRU[uint64, use], spared uint64) (uint64, use, bool) {
	if id, _, _ := list.GetOldest(); id == spared {
		list.Get(id)
	}
	id, last, ok := list.GetOldest()
	return id, last, ok && id != spared
}
