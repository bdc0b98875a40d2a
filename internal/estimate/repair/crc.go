package repair

import "math"

// longestCorrectable, in bits, bounds the table of syndromes.
const longestCorrectable = 1 << 18

// A Corrector finds one or two wrong bits from the way in which a CRC-32 fails.
// It is safe for concurrent use.
type Corrector struct {
	noise     Noise
	syndromes []uint32         // of an error, by its distance from the end of the check
	distances map[uint32]int32 // the inverse
}

// NewCorrector prepares for messages of up to maxBytes on about the given channel.
// The polynomial is given as to crc32.MakeTable, and the check follows the message, low byte first.
func NewCorrector(polynomial uint32, maxBytes int, noise Noise) *Corrector {
	n := 8 * min(maxBytes+4, longestCorrectable/8)
	c := &Corrector{noise: noise, syndromes: make([]uint32, n), distances: make(map[uint32]int32, n)}
	syndrome := uint32(1 << 31)
	for distance := range c.syndromes {
		c.syndromes[distance], c.distances[syndrome] = syndrome, int32(distance)
		syndrome = syndrome>>1 ^ polynomial*(syndrome&1)
	}
	return c
}

// Reach returns how many errors Correct looks for in a message of the given
// length: so many that a match is far likelier to be true than a false one.
func (c *Corrector) Reach(length int) int {
	if length+4 > len(c.syndromes)/8 {
		return 0
	}
	n := 8 * float64(length+4)
	mean, patterns := n*c.noise.Lone, 1.0
	if mean > 100 {
		return 0 // and the probabilities below would underflow
	}
	exactly := math.Exp(-mean)
	for errors := 1.0; errors <= 2; errors++ {
		exactly *= mean / errors
		patterns *= n / errors
		// The polynomial keeps parity, so only a burst or two errors more can pose as these.
		impostors := min(0.5, exactly*math.Exp(mean)*mean*mean/12+n*c.noise.Bursts/2) * patterns / (1 << 31)
		if exactly < 30*impostors {
			return int(errors) - 1
		}
	}
	return 2
}

// Correct corrects the message that is head followed by tail, if it is within
// reach. The syndrome is the sum, modulo 2, of its CRC and the one received.
// It returns the number of wrong bits, or 0 if it cannot.
func (c *Corrector) Correct(head, tail []byte, syndrome uint32) int {
	length := len(head) + len(tail)
	wrong := c.locate(syndrome, 8*(length+4), c.Reach(length))
	for _, distance := range wrong {
		switch at, bit := length+3-distance/8, byte(0x80)>>(distance%8); {
		case at < len(head):
			head[at] ^= bit
		case at < length:
			tail[at-len(head)] ^= bit
		}
	}
	return len(wrong)
}

func (c *Corrector) locate(syndrome uint32, bits, reach int) []int {
	if only, ok := c.distances[syndrome]; ok && reach >= 1 && int(only) < bits {
		return []int{int(only)}
	}
	if reach < 2 {
		return nil
	}
	for first, part := range c.syndromes[:bits] {
		if second, ok := c.distances[syndrome^part]; ok && int(second) < bits {
			return []int{first, int(second)}
		}
	}
	return nil
}
