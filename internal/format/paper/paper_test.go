package paper

import (
	"errors"
	"image"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/picture/color"
)

func TestHeadersThatLieAreRefusedByName(t *testing.T) {
	m := image.NewGray(image.Rect(0, 0, 64, 64))
	rand.NewChaCha8([32]byte{}).Read(m.Pix)
	params := format.Options{Scheme: Mux, Levels: 2, LFBits: 7, HFBits: 4, SyncLines: 4, HFCode: HFHuffman, MuxCode: Constrained, CodewordBits: 16, MaxPrime: 5}
	for want, lie := range map[string]func(p *picture){
		"Levels is 0":        func(p *picture) { p.Levels = 0 },
		"SyncLines is 0":     func(p *picture) { p.SyncLines = 0 },
		"CodewordBits is 31": func(p *picture) { p.CodewordBits = 31 },
		"quantiser":          func(p *picture) { p.bands[1].high = float32(math.NaN()) },
		"no finite range":    func(p *picture) { p.bands[1].high = -1 },
		"do not add up":      func(p *picture) { p.spent.hf += 1 << 20 },
	} {
		p := newPicture(color.ShapeOf(m), params)
		if _, err := p.encode(t.Context(), m, false); err != nil {
			t.Fatal(err)
		}
		lie(p)
		header, _ := p.marshal() // it objects to some lies, and writes the fields up to there
		_, err := Open(&frame.Frame{Header: header}, 1<<20)
		if _, ok := errors.AsType[format.Invalid](err); !ok || !strings.Contains(err.Error(), want) {
			t.Errorf("got %T %v, want %q", err, err, want)
		}
	}
}
