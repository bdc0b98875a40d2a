package main

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"path/filepath"
	"testing"
)

// instrumentPGM has 12 bits, of which it uses a narrow range.
func instrumentPGM() (header, samples []byte) {
	const width, height = 120, 90
	for i := range width * height {
		samples = binary.BigEndian.AppendUint16(samples, uint16(3000+i%width+i/width*2+i*i%7))
	}
	return fmt.Appendf(nil, "%d %d\n4095\n", width, height), samples
}

func TestAnInstrumentsNumbersArriveExactly(t *testing.T) {
	t.Chdir(t.TempDir())
	header, samples := instrumentPGM()
	putFile(t, "a.pgm", bytes.Join([][]byte{[]byte("P5\n"), header, samples}, nil))
	mustRunLine(t, "encode a.pgm --lossless")
	mustRunLine(t, "channel a.imx fair.imx --ber 0.004")
	wantMentions(t, mustRunLine(t, "decode fair.imx b.pgm --json").stdout, `"exact": true`, `"white": 4095`)
	if got := contentsOf(t, "b.pgm"); !bytes.HasSuffix(got, append(header, samples...)) {
		t.Errorf("got %q", got[:60])
	}
	for _, name := range []string{"b.png", "b.tif"} {
		if mustRunLine(t, "decode fair.imx "+name); !figuresOf(t, "psnr a.pgm "+name).Identical {
			t.Errorf("%s differs", name)
		}
	}
	wantMentions(t, mustRunLine(t, "decode fair.imx b.bmp").stdout, "not exact")
	mustRunLine(t, "channel a.imx poor.imx --ber 0.03")
	wantMentions(t, mustRunLine(t, "decode poor.imx c.pgm --json").stdout, `"exact": false`)

	mustRunLine(t, "send a.pgm --lossless")
	mustRunLine(t, "channel a.packets half.packets --loss 0.5")
	wantMentions(t, mustRunLine(t, "receive half.packets --out heard --json").stdout, `"exact": false`)
	for range 2 { // the second run draws nothing, and takes the PNG's word
		wantMentions(t, mustRunLine(t, "receive a.packets --out heard --json").stdout, `"exact": true`)
	}
	if heard, _ := filepath.Glob("heard/*.png"); len(heard) != 1 || !figuresOf(t, "psnr a.pgm "+heard[0]).Identical {
		t.Errorf("%v differs", heard)
	}

	mustFail(t, exitFailed, "the least is", "encode", "a.pgm", "small.imx", "--lossless", "--bytes", "900")
	mustFail(t, exitFailed, "the least is", "send", "a.pgm", "small.packets", "--lossless", "--bpp", "1")
	mustFail(t, exitUsage, "keeps its own depth", "encode", "a.pgm", "small.imx", "--lossless", "--depth", "8")
}
