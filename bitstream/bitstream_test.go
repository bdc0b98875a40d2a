package bitstream_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/bitstream"
	"pgregory.net/rapid"
)

func Example() {
	var w bitstream.Writer
	w.WriteBits(26, 5)
	w.WriteBit(1)
	r := w.Reader()
	fmt.Println(w.String(), r.ReadBits(5), r.Remaining())
	// Output: 110101 26 1
}

func TestFieldsComeBackAsWritten(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		widths := rapid.SliceOf(rapid.IntRange(0, 32)).Draw(t, "widths")
		var w bitstream.Writer
		var want strings.Builder
		var values []uint32
		for _, n := range widths {
			v := rapid.Uint32().Draw(t, "value")
			w.WriteBits(v, n)
			w.Bytes() // must not disturb later writes
			values = append(values, uint32(uint64(v)&(1<<n-1)))
			want.WriteString(fmt.Sprintf("%032b", v)[32-n:])
		}
		if w.String() != want.String() {
			t.Fatalf("wrote %s, want %s", w.String(), want.String())
		}
		r := w.Reader()
		for i, n := range widths {
			if got := r.ReadBits(n); got != values[i] {
				t.Fatalf("field %d = %d, want %d", i, got, values[i])
			}
		}
		var copied bitstream.Writer
		copied.Copy(w.Reader(), w.Len())
		if copied.String() != want.String() {
			t.Fatalf("copied %s, want %s", copied.String(), want.String())
		}
	})
}

func TestZerosFollowTheEnd(t *testing.T) {
	r := bitstream.NewReaderBits([]byte{0xff, 0xff}, 3)
	if got := r.ReadBits(8); got != 0xe0 || r.Remaining() != -5 || r.ReadBits(32) != 0 {
		t.Fatalf("read %08b", got)
	}
}

func TestParseNamesTheBadCharacter(t *testing.T) {
	if _, err := bitstream.Parse("01 2"); err == nil || !strings.Contains(err.Error(), "'2' at offset 3") {
		t.Fatal(err)
	}
}
