package layer

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/json"
	"math"
	"os"
	"reflect"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/wavelet"
)

const levels = 3

func blankLike(planes []wavelet.Plane) (blank []wavelet.Plane) {
	for _, p := range planes {
		blank = append(blank, wavelet.NewPlane(p.Width, p.Height))
	}
	return blank
}

func decoded(like []wavelet.Plane, lines int, byStrip [][]Segment) []wavelet.Plane {
	planes := blankLike(like)
	Decode(context.Background(), planes, levels, lines, byStrip)
	return planes
}

func energy(planes []wavelet.Plane) (sum float64) {
	for _, p := range planes {
		for _, v := range p.Pix {
			sum += float64(v) * float64(v)
		}
	}
	return sum
}

func TestModelFileFits(t *testing.T) {
	if len(modelFile) != binary.Size(model{}) {
		t.Fatalf("model.bin has %d bytes, the model %d", len(modelFile), binary.Size(model{}))
	}
	for class, w := range trained.Classes {
		if slices.Max(w.Magnitudes[:]) > 127 {
			t.Errorf("class %d has a weight beyond the kernel's range", class)
		}
	}
}

// A recording is the three layers that the first release's encoder made of one strip of a photograph.
type recording struct {
	Width, Height, Planes int
	Segments              []Segment
}

func (r recording) shapes() []wavelet.Plane {
	return slices.Repeat([]wavelet.Plane{{Width: r.Width, Height: r.Height}}, r.Planes)
}

func recordings(t *testing.T) (all []recording) {
	lines, err := os.ReadFile("testdata/strips.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	for line := range bytes.Lines(lines) {
		var r recording
		if err := json.Unmarshal(line, &r); err != nil {
			t.Fatal(err)
		}
		all = append(all, r)
	}
	return all
}

func TestDecoderEqualsTheLiteralOne(t *testing.T) {
	for _, r := range recordings(t) {
		want := blankLike(r.shapes())
		decodeLiterally(want, levels, r.Segments)
		if got := decoded(want, 64, [][]Segment{r.Segments}); !reflect.DeepEqual(got, want) || energy(got) == 0 {
			t.Errorf("%d×%d, %d planes: the decoders differ, or found nothing", r.Width, r.Height, r.Planes)
		}
	}
}

func TestCutSegmentGivesOnlyTrueTerms(t *testing.T) {
	largest := recordings(t)[8]
	like, whole := largest.shapes(), largest.Segments[0]
	want, energies := decoded(like, 64, [][]Segment{{whole}}), map[float64]bool{}
	for n := 0; n < len(whole.Data); n += 7 {
		got := decoded(like, 64, [][]Segment{{{Step: whole.Step, Data: whole.Data[:n], Cut: true}}})
		for i, v := range got[0].Pix {
			if v != 0 && v != want[0].Pix[i] {
				t.Fatalf("cut to %d bytes: coefficient %d is %v, want %v or 0", n, i, v, want[0].Pix[i])
			}
		}
		energies[energy(got)] = true
	}
	if len(energies) < 10 {
		t.Errorf("the cuts gave only %d different results", len(energies))
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(bytes.Repeat([]byte{0xff}, 40), uint8(33), uint8(20), uint16(MaxStep), uint16(0))
	f.Add([]byte("\xc3 not a segment at all, but it must decode"), uint8(7), uint8(50), uint16(300), uint16(2000))
	f.Fuzz(func(t *testing.T, data []byte, width, height uint8, first, second uint16) {
		plane := wavelet.Plane{Width: 1 + int(width%80), Height: 1 + int(height%64)}
		like := slices.Repeat([]wavelet.Plane{plane}, 1+2*int(height>>7))
		segments := []Segment{{Step: min(Step(first), MaxStep), Data: data}, {Step: min(Step(second), MaxStep), Data: data[len(data)/2:], Cut: width > 200}}
		if e := energy(decoded(like, 64, [][]Segment{segments})); math.IsNaN(e) || math.IsInf(e, 0) {
			t.Errorf("energy %v", e)
		}
	})
}
