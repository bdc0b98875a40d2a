package format

import (
	"context"
	"hash/crc32"
	"sync"

	"github.com/imgmux/imgmux/wavelet"
)

const (
	// CheckBytes is the length of a Check.
	CheckBytes = crc32.Size
	// CheckPolynomial is that of CRC-32C, which finds any three wrong bits in up to 256 MiB.
	CheckPolynomial = crc32.Castagnoli
)

var checkTable = sync.OnceValue(func() *crc32.Table { return crc32.MakeTable(CheckPolynomial) })

// Check returns the CRC that guards a segment, which is the pieces one after the other.
func Check(pieces ...[]byte) uint32 {
	var sum uint32
	for _, piece := range pieces {
		sum = crc32.Update(sum, checkTable(), piece)
	}
	return sum
}

// EachPlane transforms the planes in turn, and stops between them if ctx ends.
func EachPlane(ctx context.Context, planes []wavelet.Plane, transform func(wavelet.Plane)) error {
	for _, plane := range planes {
		if err := ctx.Err(); err != nil {
			return err
		}
		transform(plane)
	}
	return ctx.Err()
}
