// Package signal holds what a receiver got from the channel: bits and, from a
// soft demodulator, how sure it is of each.
package signal

// PerNat is the value in [Received.Soft] of a log-likelihood ratio of 1.
const PerNat = 4

// Received is a stretch of a file as it arrived.
type Received struct {
	// Bytes holds the hard decisions, most significant bit first.
	Bytes []byte
	// Soft is nil, or holds PerNat·ln(P(0)/P(1)) for each bit of Bytes, within ±127.
	Soft []int8
}

// Slice returns bytes [from, to), or as many of them as arrived.
func (r Received) Slice(from, to int) Received {
	to = min(to, len(r.Bytes))
	from = min(from, to)
	part := Received{Bytes: r.Bytes[from:to]}
	if r.Soft != nil {
		part.Soft = r.Soft[8*from : 8*to]
	}
	return part
}
