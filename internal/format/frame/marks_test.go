package frame

import (
	"bytes"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/internal/link/search"
	"github.com/imgmux/imgmux/internal/link/signal"
)

func TestMarksAreTheFramesBytes(t *testing.T) {
	for _, size := range []struct{ header, payload int }{{5, 0}, {40, 900}, {40, 12000}, {1500, 90000}} {
		payload := make([]byte, size.payload)
		signal.Whiten(payload)
		data, _ := Seal(Version1, bytes.Repeat([]byte{7}, size.header), payload)
		f, err := Open(signal.Received{Bytes: data})
		if err != nil {
			t.Fatal(err)
		}
		stands := func(pattern []search.Mark) bool {
			return !slices.ContainsFunc(pattern, func(m search.Mark) bool { return m.At >= len(data) || data[m.At] != m.Value })
		}
		marks := f.Marks()
		if len(marks) != len(data)-len(payload) || !stands(marks) || !slices.ContainsFunc(LeadMarks(), stands) {
			t.Errorf("%+v: the marks are not in the file", size)
		}
		for i, b := range payload {
			if data[search.Place(marks, i)] != b {
				t.Fatalf("%+v: byte %d of the payload is misplaced", size, i)
			}
		}
	}
}
