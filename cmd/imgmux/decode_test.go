package main

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/bits"
	"testing"

	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
)

func TestDamageIsReportedAndStrictExits3(t *testing.T) {
	enterWorkspace(t)
	wantMentions(t, mustRunLine(t, "decode sent.imx got.png --strict").stdout, "no damage found")

	sent := figuresOf(t, "channel sent.imx noisy.imx --ber 0.01")
	damage := figuresOf(t, "decode noisy.imx got.png")
	if !damage.Damaged || damage.LostSegments == 0 || damage.EstimatedBER < sent.BER/2 || damage.EstimatedBER > 2*sent.BER {
		t.Errorf("after BER %g: %+v", sent.BER, damage)
	}
	strict := imgmux(t, "decode", "noisy.imx", "strict.png", "--strict")
	if strict.code != exitDamaged || !bytes.Equal(contentsOf(t, "strict.png"), contentsOf(t, "got.png")) {
		t.Errorf("--strict: %+v", strict)
	}
	wantMentions(t, strict.stdout, "damaged: estimated BER 0.0", "segments lost")

	mustRunLine(t, "decode noisy.imx plain.png --plain")
	if plain, repaired := *figuresOf(t, "psnr photo.png plain.png").PSNR, *figuresOf(t, "psnr photo.png got.png").PSNR; plain >= repaired {
		t.Errorf("%.2f dB with --plain and %.2f without", plain, repaired)
	}
}

func TestFileOfTheWrongLength(t *testing.T) {
	enterWorkspace(t)
	sent := contentsOf(t, "sent.imx")
	putFile(t, "short.imx", sent[:len(sent)-500])
	putFile(t, "long.imx", append(sent, "junk"...))
	if got := figuresOf(t, "decode short.imx got.png"); !got.Damaged || got.MissingBytes != 500 {
		t.Errorf("short: %+v", got)
	}
	if got := figuresOf(t, "decode long.imx got.png --strict"); got.ExtraBytes != 4 {
		t.Errorf("long: %+v", got)
	}
	wantMentions(t, mustRunLine(t, "info short.imx").stderr, "but was written with")
}

func TestMuxFECReportsItsBlocks(t *testing.T) {
	enterWorkspace(t, "--bpp", "4", "--design-ber", "0.01")
	mustRunLine(t, "channel sent.imx noisy.imx --ber 0.005")
	wantMentions(t, mustRunLine(t, "decode noisy.imx got.png").stdout, "estimated BER 0.00", "blocks lost (0.0 %)", "all errors corrected")
	mustRunLine(t, "channel sent.imx noisy.imx --ber 0.08")
	if got := figuresOf(t, "decode noisy.imx got.png"); got.LostBlocks == 0 || got.LostBlocks > got.Blocks || got.LostSegments == 0 {
		t.Errorf("far past the design BER: %+v", got)
	}
}

func TestOutputFollowsItsExtensionOrTheFormatFlag(t *testing.T) {
	enterWorkspace(t)
	for out, want := range map[string]string{"a.PNG": "PNG", "a.Jpeg": "JPEG", "a.ppm": "PNM", "a.TIF": "TIFF", "a.bmp": "BMP", "a.gif": "GIF", "a": "PNG"} {
		mustSucceed(t, "decode", "sent.imx", out)
		if got := imagefile.FormatOf(contentsOf(t, out)); got != want {
			t.Errorf("%s is a %s file", out, got)
		}
	}
	if got := mustRunLine(t, "decode sent.imx - --format ppm").stdout; got != string(contentsOf(t, "a.ppm")) {
		t.Errorf("--format ppm wrote %.20q", got)
	}
}

func TestChannelCountsItsErrorsAndFollowsItsSeed(t *testing.T) {
	enterWorkspace(t)
	sent := contentsOf(t, "sent.imx")
	for noise, wantBytesHit := range map[string]float64{"--ber 0.0125": 0.096, "--ebn0 4": 0.096, "--ber 0.0125 --burst 32": 0.029} {
		figures := figuresOf(t, "channel sent.imx a.imx --seed 7 "+noise)
		flipped, bytesHit := 0, 0
		for i, b := range contentsOf(t, "a.imx") {
			flipped += bits.OnesCount8(b ^ sent[i])
			bytesHit += int(min(b^sent[i], 1))
		}
		if figures.Flipped != flipped || figures.Bits != 8*len(sent) {
			t.Errorf("%s: reported %+v, and flipped %d", noise, figures, flipped)
		}
		if share := float64(bytesHit) / float64(len(sent)); math.Abs(share-wantBytesHit) > 0.02 {
			t.Errorf("%s hit %.3f of the bytes, want %g", noise, share, wantBytesHit)
		}
		for seed, wantSame := range map[string]bool{"7": true, "8": false} {
			mustRunLine(t, "channel sent.imx b.imx --seed "+seed+" "+noise)
			if bytes.Equal(contentsOf(t, "a.imx"), contentsOf(t, "b.imx")) != wantSame {
				t.Errorf("%s: seed %s against seed 7", noise, seed)
			}
		}
	}
}

func TestSoftFileHasOneFloatABitPositiveForZero(t *testing.T) {
	enterWorkspace(t)
	putFile(t, "byte", []byte{0b1100_0001})
	mustRunLine(t, "channel byte --ebn0 100 --soft")
	var samples [8]float32
	data := contentsOf(t, "byte.f32")
	if n, err := binary.Decode(data, binary.LittleEndian, &samples); err != nil || n != len(data) {
		t.Fatalf("%d of %d bytes: %v", n, len(data), err)
	}
	for i, want := range []float32{-1, -1, 1, 1, 1, 1, 1, -1} {
		if math.Abs(float64(samples[i]-want)) > 1e-3 {
			t.Errorf("sample %d is %g, want %g", i, samples[i], want)
		}
	}
}

func TestSoftSamplesBeatHardDecisionsAtAnyScaleAndSign(t *testing.T) {
	enterWorkspace(t, "--bpp", "4", "--design-ber", "0.02")
	mustRunLine(t, "decode sent.imx clean.ppm")
	hard, soft := figuresOf(t, "channel sent.imx hard.imx --ebn0 2.6"), figuresOf(t, "channel sent.imx soft.f32 --ebn0 2.6 --soft")
	if hard.Flipped != soft.Flipped {
		t.Errorf("one seed gave %d and %d errors", hard.Flipped, soft.Flipped)
	}
	if figuresOf(t, "decode hard.imx got.ppm").LostBlocks == 0 {
		t.Error("hard decisions lost nothing, so the test shows no gain")
	}
	for _, scale := range []float32{1, 3000, -0.001} {
		samples := signal.Floats(contentsOf(t, "soft.f32"))
		for i := range samples {
			samples[i] *= scale
		}
		data, _ := binary.Append(nil, binary.LittleEndian, samples)
		putFile(t, "scaled.f32", data)
		mustRunLine(t, "decode --soft scaled.f32 got.ppm")
		if !bytes.Equal(contentsOf(t, "got.ppm"), contentsOf(t, "clean.ppm")) {
			t.Errorf("scale %g: errors are left", scale)
		}
	}
}
