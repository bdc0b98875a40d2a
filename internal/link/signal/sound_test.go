package signal

import (
	"math"
	"testing"
)

func TestSoundIsStoredAsPlainWAV(t *testing.T) {
	sound := Sound{Rate: 12000, Samples: []float32{0.5, -1, 1, -7, float32(math.NaN())}}
	want := "RIFF\x2e\x00\x00\x00WAVE" +
		"fmt \x10\x00\x00\x00\x01\x00\x01\x00\xe0\x2e\x00\x00\xc0\x5d\x00\x00\x02\x00\x10\x00" +
		"data\x0a\x00\x00\x00\x00\x40\x00\x80\xff\x7f\x00\x80\x00\x00"
	if got := string(sound.Stored()); got != want {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}
