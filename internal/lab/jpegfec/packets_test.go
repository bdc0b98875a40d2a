package jpegfec

import (
	"errors"
	"image"
	"reflect"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/packet1"
	"github.com/imgmux/imgmux/internal/format/packet1/reassembly"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/noise"
)

func receive(t *testing.T, packets [][]byte, plain bool) *format.Decoded {
	return must(receivePackets(t.Context(), signal.Packets(packets), format.DecodeOptions{Plain: plain}))
}

func TestTheRoundIsThatOfOurOwnPacketsAndAnyNeededGiveAll(t *testing.T) {
	m := crop(sample("chelsea"), 256, 192)
	for _, o := range []format.Options{
		{PacketSize: 256},
		{PacketSize: 51, BPP: 2.5, DesignLoss: 0.4, DesignBER: format.None}, // more packets than GF(2⁸) has
		{PacketSize: 2048, DesignLoss: format.None, DesignBER: 0.02},
	} {
		o.Effort = 1
		ours := must(packet1.Encode(t.Context(), m, must(packet1.Scheme.Resolve(o))))
		round := slices.Collect(slices.Chunk(must(encodeWith(t.Context(), PacketScheme, m, o)).Signal.Stored(), o.PacketSize))
		if len(round) != ours.Plan.Round || string(round[0][:3]) != string(ours.Packet(0).Bytes()[:3]) {
			t.Fatalf("%+v: %d packets that begin %x, and ours are %d that begin %x", o, len(round), round[0][:3], ours.Plan.Round, ours.Packet(0).Bytes()[:3])
		}
		spare := len(round) - ours.Plan.Classes[len(ours.Plan.Classes)-1].Packets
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
	round := slices.Collect(slices.Chunk(must(encodeWith(t.Context(), PacketScheme, m, format.Options{})).Signal.Stored(), 256))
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
		if _, err := receivePackets(t.Context(), signal.Bits(few), format.DecodeOptions{}); err != reassembly.ErrTooFew {
			t.Errorf("%d bytes give %v", len(few), err)
		}
	}
}

func TestPacketsTakeSoftSamples(t *testing.T) {
	sent := must(encodeWith(t.Context(), PacketScheme, crop(sample("camera"), 200, 200), format.Options{})).Signal.Stored()
	samples := signal.Samples(must(noise.AWGN{EbN0: 4}.Samples(sent, 8*len(sent), 1)))
	if got := must(receivePackets(t.Context(), samples, format.DecodeOptions{})); got.Damage.Found {
		t.Errorf("at twice the design BER and more: %+v", got.Damage)
	}
}

func TestTheLeastBudgetForPacketsWillDo(t *testing.T) {
	for _, size := range []image.Point{{1, 1}, {1, 70}, {70, 1}, {17, 33}, {300, 200}} {
		m := crop(sample("chelsea"), size.X, size.Y)
		var tooSmall *format.BudgetError
		if _, err := encodeWith(t.Context(), PacketScheme, m, format.Options{Bytes: 1, PacketSize: 48}); !errors.As(err, &tooSmall) {
			t.Fatalf("%v in one byte: %v", size, err)
		}
		sent := must(encodeWith(t.Context(), PacketScheme, m, format.Options{Bytes: tooSmall.LeastBytes, PacketSize: 48})).Signal.Stored()
		if got := receive(t, [][]byte{sent}, true); got.Damage.Found || got.Image.Bounds().Size() != size {
			t.Errorf("%v gives %v, %+v", size, got.Image.Bounds(), got.Damage)
		}
	}
}
