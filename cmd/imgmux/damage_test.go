package main

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
)

// A fading follows one picture through worse and worse damage.
type fading struct{ psnr, usable []float64 }

func (f *fading) add(t *testing.T, picture string, usable float64) {
	f.psnr, f.usable = append(f.psnr, *figuresOf(t, "psnr photo.png "+picture).PSNR), append(f.usable, usable)
}

func (f *fading) check(t *testing.T, name string) {
	t.Helper()
	ordered := f.usable[0] == 1 && f.usable[len(f.usable)-1] > 0
	for i := 1; i < len(f.psnr); i++ {
		ordered = ordered && f.psnr[i] < f.psnr[i-1] && f.usable[i] < f.usable[i-1]
	}
	if !ordered {
		t.Errorf("%s: the PSNRs are %.1f, and the usable shares %.3f", name, f.psnr, f.usable)
	}
}

func TestUsableShareFallsWithThePSNR(t *testing.T) {
	for _, flags := range []string{"--scheme mux", "--scheme huffman", "--scheme flc", "--bpp 3 --effort 1"} {
		enterWorkspace(t, strings.Fields(flags)...)
		var noisy, cut fading
		for _, ber := range []string{"0", "2%", "10%"} {
			mustRunLine(t, "channel sent.imx received.imx --ber "+ber)
			noisy.add(t, "received.png", figuresOf(t, "decode received.imx received.png --effort 1").Usable)
		}
		sent := contentsOf(t, "sent.imx")
		for _, percent := range []int{100, 80, 60} {
			putFile(t, "received.imx", sent[:len(sent)*percent/100])
			cut.add(t, "received.png", figuresOf(t, "decode received.imx received.png --effort 1").Usable)
		}
		noisy.check(t, flags+" with noise")
		cut.check(t, flags+" cut short")
		wantMentions(t, mustRunLine(t, "decode received.imx received.png --effort 1").stdout, "% of the picture's data was usable")
	}
}

func TestUsableShareOfPacketsFallsWithThePSNR(t *testing.T) {
	enterWorkspace(t)
	var lossy fading
	for _, count := range []int{24, 14, 4} {
		mustRunLine(t, fmt.Sprint("send photo.png sent.packets --bytes 6144 --effort 1 --first 24 --count ", count))
		var got struct{ Pictures []printedJSON }
		if err := json.Unmarshal([]byte(mustRunLine(t, fmt.Sprint("receive sent.packets --json -o ", count)).stdout), &got); err != nil {
			t.Fatal(err)
		}
		lossy.add(t, got.Pictures[0].Output, got.Pictures[0].Usable)
	}
	lossy.check(t, "packets")
}

func TestUsableShareIsNeverRoundedToAllOrNothing(t *testing.T) {
	for share, want := range map[float64]string{1: "all ", 0.9999: "99 % ", 0.5: "50 % ", 0.0123: "1.2 % ", 1e-5: "under 0.1 % ", 0: "none "} {
		if got := describeUsable(share); !strings.HasPrefix(got, want) {
			t.Errorf("%v: %q", share, got)
		}
	}
}
