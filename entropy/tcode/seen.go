package tcode

import "encoding/binary"

// seenEntryBytes estimates what an entry of the map takes beside its key's bytes.
const seenEntryBytes = 64

// seenSets remembers the distributions passed on so far. Many different steps lead
// to the same words in use, and what can follow depends only on those and on the
// last prefix's length. A nil *seenSets remembers nothing.
type seenSets struct {
	prefixLens map[string]int // the shortest with which each was reached
	bytes      int
	maxBytes   int // once full, it takes no more; that costs only time
	key        []byte
}

func newSeenSets(maxBytes int) *seenSets {
	return &seenSets{prefixLens: map[string]int{}, maxBytes: maxBytes}
}

func (s *seenSets) size() int {
	if s == nil {
		return 0
	}
	return s.bytes
}

func (s *seenSets) keyOf(counts distribution) []byte {
	s.key = s.key[:0]
	for _, count := range counts {
		s.key = binary.AppendUvarint(s.key, uint64(count))
	}
	return s.key
}

// covers reports whether all that can follow counts, by prefixes of p letters or more, is searched elsewhere.
func (s *seenSets) covers(counts distribution, p int) bool {
	if s == nil {
		return false
	}
	shortest, seen := s.prefixLens[string(s.keyOf(counts))]
	return seen && shortest <= p
}

func (s *seenSets) add(counts distribution, p int) {
	if s == nil {
		return
	}
	if key := s.keyOf(counts); len(key)+seenEntryBytes <= s.maxBytes-s.bytes {
		s.prefixLens[string(key)] = p
		s.bytes += len(key) + seenEntryBytes
	}
}
