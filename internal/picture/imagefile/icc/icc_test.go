package icc

import (
	"bytes"
	"encoding/binary"
	"math"
	"os"
	"slices"
	"testing"
)

func displayP3(t testing.TB) []byte {
	data, err := os.ReadFile("../testdata/profiles/display-p3.icc")
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func numbers(start string, values ...float64) []byte {
	data := []byte(start)
	for _, v := range values {
		data = binary.BigEndian.AppendUint32(data, uint32(int32(math.Round(v*(1<<16)))))
	}
	return data
}

// withPrimariesOfSRGB overwrites a profile's matrix.
func withPrimariesOfSRGB(p profile) []byte {
	copy(p.tag("rXYZ")[8:], numbers("", 0.4361, 0.2225, 0.0139))
	copy(p.tag("gXYZ")[8:], numbers("", 0.3851, 0.7169, 0.0971))
	copy(p.tag("bXYZ")[8:], numbers("", 0.1431, 0.0606, 0.7141))
	return p
}

func TestDisplayP3AgreesWithLittleCMS(t *testing.T) {
	pix := []byte{200, 100, 50, 9, 60, 120, 180, 9, 128, 128, 128, 9, 255, 0, 0, 9}
	want := []byte{215, 93, 31, 9, 30, 122, 185, 9, 128, 128, 128, 9, 255, 0, 0, 9}
	c, err := ToSRGB(displayP3(t))
	if err != nil || c.From != `"Display P3"` {
		t.Fatalf("got %v, %v", c, err)
	}
	var deep []byte
	for _, v := range pix {
		deep = append(deep, v, v)
	}
	c.Apply(pix)
	c.Apply16(deep)
	for i, v := range pix {
		if max(v, want[i])-min(v, want[i]) > 1 || deep[2*i] != v {
			t.Errorf("sample %d is %d, and %d from 16 bits; want %d", i, v, deep[2*i], want[i])
		}
	}
}

func TestGreysStayAsTheyAre(t *testing.T) {
	c, _ := ToSRGB(displayP3(t))
	var greys []byte
	for v := range 256 {
		greys = append(greys, byte(v), byte(v), byte(v), 255)
	}
	pix := slices.Clone(greys)
	if c.Apply(pix); !bytes.Equal(pix, greys) {
		t.Errorf("got %v", pix)
	}
}

func TestProfilesThatAreNotApplied(t *testing.T) {
	replaced := func(old, with string) []byte { return bytes.Replace(displayP3(t), []byte(old), []byte(with), 1) }
	for name, test := range map[string]struct {
		data []byte
		err  error
	}{
		"none":   {nil, nil},
		"sRGB":   {withPrimariesOfSRGB(displayP3(t)), nil},
		"grey":   {replaced("RGB ", "GRAY"), nil},
		"tables": {replaced("rXYZ", "A2B0"), errTables},
		"cut":    {displayP3(t)[:300], errDamaged},
	} {
		if c, err := ToSRGB(test.data); c != nil || err != test.err {
			t.Errorf("%s: got %v, %v", name, c, err)
		}
	}
}

func TestCurvesAtAHalf(t *testing.T) {
	const curv, para = "curv\x00\x00\x00\x00\x00\x00\x00", "para\x00\x00\x00\x00\x00"
	for want, tag := range map[float64][]byte{
		0.5:    []byte(curv + "\x00"),
		0.25:   []byte(curv + "\x01\x02\x00"),
		0.3:    []byte(curv + "\x04\x00\x00\x33\x33\x66\x66\xff\xff"),
		0.125:  numbers(para+"\x00\x00\x00", 3),
		0.0625: numbers(para+"\x01\x00\x00", 2, 1, -0.25),
		0.1625: numbers(para+"\x02\x00\x00", 2, 1, -0.25, 0.1),
		0.05:   numbers(para+"\x03\x00\x00", 2, 1, 0, 0.1, 0.6),
		0.45:   numbers(para+"\x04\x00\x00", 2, 1, 0, 0.1, 0.4, 0.2, 0.9),
	} {
		if c, err := parseCurve(tag); err != nil || math.Abs(c(0.5)-want) > 1e-4 {
			t.Errorf("%q does not give %v: %v", tag, want, err)
		}
	}
}

func FuzzToSRGB(f *testing.F) {
	f.Add(displayP3(f))
	f.Add(bytes.ReplaceAll(displayP3(f), []byte("para\x00\x00\x00\x00\x00\x03\x00\x00"), []byte("curv\x00\x00\x00\x00\x00\x00\x00\x02")))
	f.Fuzz(func(t *testing.T, data []byte) {
		if c, _ := ToSRGB(data); c != nil {
			pix := []byte{0, 0, 0, 7, 255, 255, 255, 7, 1, 128, 254, 7}
			if c.Apply(pix); !bytes.HasPrefix(pix, []byte{0, 0, 0, 7, 255, 255, 255, 7}) {
				t.Fatalf("black and white became %v", pix)
			}
		}
	})
}
