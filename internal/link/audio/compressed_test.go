package audio

import (
	"bytes"
	"fmt"
	"log"
	"slices"
	"testing"
)

func TestFLACKeepsTimeAcrossDamage(t *testing.T) {
	whole := sweep(12000, 10*flacBlock+100)
	file, starts := flacOf(12000, whole)
	without := func(from, to int) []float32 {
		samples := slices.Clone(whole)
		clear(samples[from*flacBlock : to*flacBlock])
		return samples
	}
	flipped := func(at int) []byte { return slices.Concat(file[:at], []byte{^file[at]}, file[at+1:]) }
	for name, c := range map[string]struct {
		file []byte
		want []float32
	}{
		"whole":            {file, whole},
		"between tags":     {slices.Concat(id3Tag(200), file, []byte("TAG"), make([]byte, 125)), whole},
		"cut short":        {file[:starts[4]+50], whole[:4*flacBlock]},
		"a bad header":     {flipped(starts[3] + 2), without(3, 4)},
		"a bad first":      {flipped(starts[0] + 99), without(0, 1)},
		"bad samples":      {flipped(starts[3] + 99), without(3, 4)},
		"bytes missing":    {slices.Concat(file[:starts[3]+20], file[starts[3]+300:]), without(3, 4)},
		"frames missing":   {slices.Concat(file[:starts[3]+20], file[starts[6]-9:]), without(3, 6)},
		"a second follows": {slices.Concat(file, file), slices.Concat(whole, whole)},
	} {
		t.Run(name, func(t *testing.T) {
			if got, _ := decoded(t, c.file); !slices.Equal(got, c.want) {
				t.Errorf("got %d samples, which are not the %d that are wanted", len(got), len(c.want))
			}
		})
	}
}

func TestFLACLogsNothing(t *testing.T) {
	file, _ := flacOf(24000, sweep(24000, 2*flacBlock))
	var logged bytes.Buffer
	hushFLAC()
	defer log.SetOutput(log.Writer().(flacLogFilter))
	log.SetOutput(flacLogFilter{&logged})
	decoded(t, file)
	if log.Print("ours"); bytes.Count(logged.Bytes(), []byte("\n")) != 1 {
		t.Errorf("the log has %q, want our line alone", &logged)
	}
}

// lameDelay is that of the encoder and the decoder, in samples.
const lameDelay = 576 + 529

func TestMP3OfEachVersion(t *testing.T) {
	for _, rate := range []int{44100, 22050, 12000} {
		got, r := decoded(t, mp3Of(fmt.Sprint(rate)))
		if snr := snrOf(got[lameDelay:], sweep(rate, rate)); r.Rate() != rate || snr < 30 {
			t.Errorf("at %d: a rate of %d, and an SNR of %.1f dB", rate, r.Rate(), snr)
		}
	}
}

func TestMP3KeepsTimeAcrossDamage(t *testing.T) {
	for _, rate := range []string{"44100", "22050", "12000"} {
		file := mp3Of(rate)
		want, _ := decoded(t, file)
		at := 0
		for range 6 {
			at += headerAt(file, at).frameBytes()
		}
		overwritten := func(at int, with []byte) []byte { return slices.Concat(file[:at], with, file[at+len(with):]) }
		for name, damaged := range map[string][]byte{
			"between tags":         slices.Concat(id3Tag(5000), make([]byte, 5000), file, []byte("TAG"), make([]byte, 125)),
			"a tag in the middle":  slices.Concat(file[:at], id3Tag(999), file[at:]),
			"no sync word":         overwritten(at, []byte{0}),
			"a wrong bit rate":     overwritten(at+2, []byte{file[at+2] ^ 0x80}),
			"bad side information": overwritten(at+4, bytes.Repeat([]byte{0xff}, 12)),
			"a sector of zeros":    overwritten(at-50, make([]byte, 512)),
		} {
			got, _ := decoded(t, damaged)
			tail := len(want) * 3 / 4
			if len(got) != len(want) || !slices.Equal(got[:2000], want[:2000]) || snrOf(got[tail:], want[tail:]) < 60 {
				t.Errorf("%s, %s: %d samples of %d, or they differ far from the damage", rate, name, len(got), len(want))
			}
		}
		got, _ := decoded(t, file[at+17:len(file)-9])
		frame := headerAt(file, 0).samples()
		if want = want[7*frame : len(want)-frame]; len(got) != len(want) || snrOf(got[5*frame:], want[5*frame:]) < 60 {
			t.Errorf("%s, a piece: %d samples of %d, or they differ", rate, len(got), len(want))
		}
	}
}
