package jpegfec

import (
	"errors"
	"image"
	"reflect"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/noise"
	"github.com/imgmux/imgmux/packet"
)

func receive(t *testing.T, packets [][]byte, plain bool) *codec.Decoded {
	return must(ReceivePackets(t.Context(), slices.Concat(packets...), &codec.DecodeOptions{Plain: plain}))
}

func TestTheRoundIsThatOfOurOwnPacketsAndAnyNeededGiveAll(t *testing.T) {
	m := crop(sample("chelsea"), 256, 192)
	for _, o := range []packet.Options{
		{Size: 256},
		{Size: 51, BPP: 2.5, DesignLoss: 0.4, DesignBER: packet.None}, // more packets than GF(2⁸) has
		{Size: 2048, DesignLoss: packet.None, DesignBER: 0.02},
	} {
		o.Effort = 1
		ours := must(packet.NewSender(t.Context(), m, &o))
		round := slices.Collect(slices.Chunk(must(SendPackets(t.Context(), m, &o)).Data, o.Size))
		if len(round) != ours.Len() || string(round[0][:3]) != string(ours.Packet(0)[:3]) {
			t.Fatalf("%+v: %d packets that begin %x, and ours are %d that begin %x", o, len(round), round[0][:3], ours.Len(), ours.Packet(0)[:3])
		}
		spare := len(round) - ours.Steps()[len(ours.Steps())-1].Packets
		whole, last := receive(t, round, true), receive(t, round[spare:], true)
		if !reflect.DeepEqual(whole.Image, last.Image) || last.Damage.Found || psnr(m, whole.Image) < 27 {
			t.Errorf("%+v: %.1f dB, and %.1f without %d packets", o, psnr(m, whole.Image), psnr(m, last.Image), spare)
		}
		if !receive(t, round[spare+1:], true).Damage.Found {
			t.Errorf("%+v: whole without %d packets", o, spare+1)
		}
	}
}

func TestPastTheDesignLossWhatArrivedIsShown(t *testing.T) {
	m := sample("chelsea")
	round := slices.Collect(slices.Chunk(must(SendPackets(t.Context(), m, &packet.Options{})).Data, 256))
	var arrived [][]byte
	for i, p := range round {
		if i%3 != 0 {
			arrived = append(arrived, p)
		}
	}
	plain, repaired := receive(t, arrived, true), receive(t, arrived, false)
	if lost, all := plain.Damage.LostSegments(), len(plain.Damage.Segments); lost == 0 || lost > all*2/3 {
		t.Errorf("a third of the packets take %d of %d tiles with them", lost, all)
	}
	if a, b := psnr(m, repaired.Image), psnr(m, plain.Image); a < b+3 {
		t.Errorf("repaired %.1f dB, plain %.1f", a, b)
	}
	for _, few := range [][]byte{nil, round[9]} {
		if _, err := ReceivePackets(t.Context(), few, &codec.DecodeOptions{}); err != packet.ErrTooFew {
			t.Errorf("%d bytes give %v", len(few), err)
		}
	}
}

func TestPacketsTakeSoftSamples(t *testing.T) {
	sent := must(SendPackets(t.Context(), crop(sample("camera"), 200, 200), &packet.Options{})).Data
	samples := signal.AppendFloats(nil, must(noise.AWGN{EbN0: 4}.Samples(sent, 8*len(sent), 1)))
	if got := must(ReceivePackets(t.Context(), samples, &codec.DecodeOptions{Form: "float32"})); got.Damage.Found {
		t.Errorf("at twice the design BER and more: %+v", got.Damage)
	}
}

func TestTheLeastBudgetForPacketsWillDo(t *testing.T) {
	for _, size := range []image.Point{{1, 1}, {1, 70}, {70, 1}, {17, 33}, {300, 200}} {
		m := crop(sample("chelsea"), size.X, size.Y)
		var tooSmall *codec.BudgetError
		if _, err := SendPackets(t.Context(), m, &packet.Options{Bytes: 1, Size: 48}); !errors.As(err, &tooSmall) {
			t.Fatalf("%v in one byte: %v", size, err)
		}
		sent := must(SendPackets(t.Context(), m, &packet.Options{Bytes: tooSmall.LeastBytes, Size: 48})).Data
		if got := receive(t, [][]byte{sent}, true); got.Damage.Found || got.Image.Bounds().Size() != size {
			t.Errorf("%v gives %v, %+v", size, got.Image.Bounds(), got.Damage)
		}
	}
}
