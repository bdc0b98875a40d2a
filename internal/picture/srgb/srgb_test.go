package srgb

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"testing"
)

var be = binary.BigEndian

func displayP3(t testing.TB) []byte {
	data, err := os.ReadFile("../imagefile/testdata/profiles/display-p3.icc")
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// withTag returns a profile whose only tag is the one given.
func withTag(t testing.TB, signature string, tag []byte) []byte {
	start := append(be.AppendUint32(displayP3(t)[:128], 1), signature...)
	return append(be.AppendUint32(be.AppendUint32(start, 144), uint32(len(tag))), tag...)
}

// swappingTable is a lut16Type for linear light with the primaries of sRGB, but red and blue exchanged.
func swappingTable() []byte {
	tag := []byte("mft2\x00\x00\x00\x00\x03\x03\x02\x00")
	for _, v := range []uint32{1, 0, 0, 0, 1, 0, 0, 0, 1} {
		tag = be.AppendUint32(tag, v<<16)
	}
	straight := bytes.Repeat([]byte{0, 0, 0xff, 0xff}, 3)
	tag = append(append(tag, 0, 2, 0, 2), straight...)
	for corner := range 8 {
		for _, row := range [][3]float64{{0.4361, 0.3851, 0.1431}, {0.2225, 0.7169, 0.0606}, {0.0139, 0.0971, 0.7141}} {
			xyz := row[0]*float64(corner&1) + row[1]*float64(corner>>1&1) + row[2]*float64(corner>>2)
			tag = be.AppendUint16(tag, uint16(math.Round(xyz*(1<<15))))
		}
	}
	return append(tag, straight...)
}

func near(a, b []byte) bool {
	return slices.EqualFunc(a, b, func(p, q byte) bool { return max(p, q)-min(p, q) <= 1 })
}

func TestWorkedExamples(t *testing.T) {
	have := []byte{200, 100, 50, 9, 60, 120, 180, 9, 128, 128, 128, 9, 255, 0, 0, 9}
	byLittleCMS := []byte{215, 93, 31, 9, 30, 122, 185, 9, 128, 128, 128, 9, 255, 0, 0, 9}
	linear := []byte{229, 168, 122, 9, 133, 182, 219, 9, 188, 188, 188, 9, 255, 0, 0, 9}
	swapped := []byte{122, 168, 229, 9, 219, 182, 133, 9, 188, 188, 188, 9, 0, 0, 255, 9}
	for name, test := range map[string]struct {
		source Source
		want   []byte
	}{
		"profile":               {Source{ICC: displayP3(t)}, byLittleCMS},
		"look-up table":         {Source{ICC: withTag(t, "A2B0", swappingTable())}, swapped},
		"cICP":                  {Source{CICP: []byte{12, 13, 0, 1}}, byLittleCMS},
		"cHRM":                  {Source{Chromaticities: cicpPrimaries[12]}, byLittleCMS},
		"gamma 1":               {Source{Gamma: 1}, linear},
		"profile before gamma":  {Source{ICC: displayP3(t), Gamma: 1}, byLittleCMS},
		"cICP before profile":   {Source{CICP: []byte{1, 8, 0, 1}, ICC: displayP3(t)}, linear},
		"profile if cICP is PQ": {Source{CICP: []byte{9, 16, 0, 1}, ICC: displayP3(t)}, byLittleCMS},
	} {
		pix, deep := slices.Clone(have), []byte(nil)
		for _, v := range have {
			deep = append(deep, v, v)
		}
		from, err := test.source.Convert(pix, 3, 1)
		_, _ = test.source.Convert(deep, 3, 2)
		if from == "" || !near(pix, test.want) {
			t.Errorf("%s: got %v from %q, %v", name, pix, from, err)
		}
		for i, v := range pix {
			if rounded := roundTo8(be.Uint16(deep[2*i:])); rounded != v {
				t.Errorf("%s: sample %d is %d, but %d from 16 bits", name, i, v, rounded)
			}
		}
	}
}

func TestTableEqualsTransform(t *testing.T) {
	for _, s := range []Source{{ICC: displayP3(t)}, {Gamma: 2.5}, {Gamma: 1 / 1.8, Chromaticities: cicpPrimaries[9]}} {
		pix := make([]byte, 40_000)
		rand.NewChaCha8([32]byte{}).Read(pix)
		_, exact, _ := s.transform(3)
		want := exactly(exact, pix)
		if _, err := s.Convert(pix, 3, 1); err != nil || !near(pix, want) {
			t.Errorf("gamma %v: the table is off, %v", s.Gamma, err)
		}
	}
}

func TestOnlyUnusualTransformsNeedTheGrid(t *testing.T) {
	_, p3, _ := Source{ICC: displayP3(t)}.transform(3)
	if lut, err := p3.tabulate(1); err != nil || lut.grid != nil {
		t.Errorf("Display P3 is not taken for a curve and a matrix: %v", err)
	}
	threeCurves := transform(func(r, g, b float64) (float64, float64, float64) { return p3(math.Pow(r, 1.1), g, math.Pow(b, 0.9)) })
	lut, err := threeCurves.tabulate(1)
	if err != nil || lut.grid == nil {
		t.Fatalf("three curves are taken for one: %v", err)
	}
	pix := make([]byte, 40_000)
	rand.NewChaCha8([32]byte{}).Read(pix)
	want := exactly(threeCurves, pix)
	if lut.apply(pix, 3, 1); !near(pix, want) {
		t.Error("the grid is off")
	}
}

func exactly(t transform, pix []byte) []byte {
	out := slices.Clone(pix)
	for p := range slices.Chunk(out, 4) {
		r, g, b := t(float64(p[0])/255, float64(p[1])/255, float64(p[2])/255)
		for i, light := range []float64{r, g, b} {
			p[i] = byte(math.Round(255 * encode(min(max(light, 0), 1))))
		}
	}
	return out
}

func TestGreysStayAsTheyAre(t *testing.T) {
	var greys []byte
	for v := range 256 {
		greys = append(greys, byte(v), byte(v), byte(v), 255)
	}
	pix := slices.Clone(greys)
	if _, err := (Source{ICC: displayP3(t)}).Convert(pix, 3, 1); err != nil || !bytes.Equal(pix, greys) {
		t.Errorf("got %v, %v", pix, err)
	}
}

func TestSourcesThatAreNotApplied(t *testing.T) {
	const huge = "\x7f\xff\xff\xff"
	wideTable := swappingTable()
	wideTable[8] = 200
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	for name, test := range map[string]struct {
		source Source
		fails  bool
	}{
		"none":          {Source{}, false},
		"gamma of sRGB": {Source{Gamma: 0.45455, Chromaticities: cicpPrimaries[1]}, false},
		"cICP of sRGB":  {Source{CICP: []byte{1, 13, 0, 1}, Gamma: 1}, false},
		"grey profile":  {Source{ICC: bytes.Replace(displayP3(t), []byte("RGB "), []byte("GRAY"), 1)}, false},
		"HDR":           {Source{CICP: []byte{9, 16, 0, 1}}, true},
		"one primary":   {Source{Chromaticities: [8]float64{0.3, 0.3}}, true},
		"cut":           {Source{ICC: displayP3(t)[:300]}, true},
		"many tags":     {Source{ICC: append(displayP3(t)[:128], huge...)}, true},
		"long curve":    {Source{ICC: withTag(t, "rTRC", []byte("curv\x00\x00\x00\x00"+huge))}, true},
		"many channels": {Source{ICC: withTag(t, "A2B0", wideTable)}, true},
	} {
		pix := []byte{200, 100, 50, 255}
		if from, err := test.source.Convert(pix, 3, 1); from != "" || (err != nil) != test.fails || pix[0] != 200 {
			t.Errorf("%s: got %v from %q, %v", name, pix, from, err)
		}
	}
	if runtime.ReadMemStats(&after); after.TotalAlloc-before.TotalAlloc > 4<<20 {
		t.Errorf("refusing them took %d bytes", after.TotalAlloc-before.TotalAlloc)
	}
}

func FuzzProfile(f *testing.F) {
	f.Add(displayP3(f))
	f.Add(withTag(f, "A2B0", swappingTable()))
	f.Fuzz(func(t *testing.T, data []byte) {
		pix := []byte{1, 128, 254, 7}
		if from, _ := (Source{ICC: data}).Convert(pix, 3, 1); pix[3] != 7 || from == "" && pix[1] != 128 {
			t.Fatalf("the pixel became %v", pix)
		}
	})
}
