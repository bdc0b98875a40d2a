package signal

import "sort"

// A Span is the bytes [From, To).
type Span struct{ From, To int }

// Len returns the number of bytes.
func (s Span) Len() int { return s.To - s.From }

// Intact returns how much of s comes before the first hole that reaches into it.
func (s Span) Intact(holes []Span) Span {
	for _, hole := range holes {
		if first := max(s.From, hole.From); first < hole.To {
			s.To = min(s.To, first)
		}
	}
	return s
}

// ClearUntil returns how far the bytes [from, to) stay clear of some ordered spans.
func ClearUntil(spans []Span, from, to int) int {
	if i := sort.Search(len(spans), func(i int) bool { return spans[i].To > from }); i < len(spans) {
		return max(from, min(to, spans[i].From))
	}
	return to
}

// AppendSpan adds s, unless it is empty, to spans that start no later, merging where they touch.
func AppendSpan(spans []Span, s Span) []Span {
	switch last := len(spans) - 1; {
	case s.Len() <= 0:
		return spans
	case last >= 0 && spans[last].To >= s.From:
		spans[last].To = max(spans[last].To, s.To)
		return spans
	}
	return append(spans, s)
}
