package packet

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/link/sync/demodtest"
)

func TestPacketsAreFoundInEveryForm(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for ber, sigma := range map[float64]float64{None: 0.15, 0.005: 0.33} {
		s := send(t, Options{Bytes: 600, Size: 100, DesignBER: ber})
		for i, form := range demodtest.Forms() {
			samples := slices.Concat(demodtest.Noise(rng, 100+i, 3), demodtest.Samples(rng, packets(s, upTo(6)...), form.Orientation, sigma))
			r := receive(demodtest.Store(samples, form.Form))
			if p := r.Pictures(); len(p) != 1 || !p[0].Complete {
				t.Errorf("design BER %v, %v: %+v", ber, form, p)
			}
		}
	}
}

func TestAPacketIsReportedWithItsLastByte(t *testing.T) {
	for _, ber := range []float64{None, 0.005} {
		s, reported := send(t, Options{Bytes: 3000, DesignBER: ber}), []byte{}
		in, _ := NewReceiver(&ReceiverOptions{OnPacket: func(p Packet) { reported = append(reported, p.Data...) }}).Input("", "")
		sent := packets(s, 9, 3, 40)
		for _, b := range sent {
			in.Write([]byte{b})
		}
		if !slices.Equal(reported, sent) {
			t.Errorf("design BER %v: %d of %d bytes were reported", ber, len(reported), len(sent))
		}
	}
}

func TestSlipsCostNoCodedPacket(t *testing.T) {
	s := send(t, Options{Bytes: 2560, DesignBER: 0.01})
	data := packets(s, upTo(10)...)
	data = slices.Delete(data, 9*256+200, 9*256+201) // in the last packet
	data = slices.Delete(data, 6*256+3, 6*256+4)     // in a lead
	data = slices.Insert(data, 3*256+77, 0x55)
	data = slices.Delete(data, 100, 101) // in the first
	if p := only(t, receive(data)); len(p.Numbers) != 10 {
		t.Errorf("the packets %v came", p.Numbers)
	}
}

func TestTheStrongestCodeIsFoundAtItsDesignBER(t *testing.T) {
	s, rng := send(t, Options{Bytes: 4000, Size: 200, DesignBER: 0.1}), rand.New(rand.NewPCG(2, 2))
	data := packets(s, upTo(20)...)
	for i := range 8 * len(data) {
		if rng.Float64() < 0.1 {
			data[i/8] ^= 1 << (i % 8)
		}
	}
	if p := only(t, receive(data)); len(p.Numbers) < 18 {
		t.Errorf("the packets %v came", p.Numbers)
	}
}

func TestNoiseAndDamageMakeNoPicture(t *testing.T) {
	s := send(t, Options{Bytes: 3000, DesignBER: None})
	damaged := packets(s, 0, 1, 2, 2, 3)
	for i := 100; i < len(damaged); i += 256 {
		damaged[i] ^= 1 // the same bit of each
	}
	for _, data := range [][]byte{noise(1, 300_000), make([]byte, 10_000), damaged} {
		if pictures := receive(data).Pictures(); len(pictures) > 0 {
			t.Errorf("%d bytes gave %+v", len(data), pictures)
		}
	}
}

func TestAFrameNeedsNoSecondPacket(t *testing.T) {
	s, r := send(t, Options{Bytes: 8000, DesignBER: None}), NewReceiver(nil)
	if n := r.AddFrame("N0CALL", s.Packet(5)); n != 1 {
		t.Fatalf("%d packets were accepted", n)
	}
	if n := r.AddFrame("N0CALL", slices.Concat([]byte("head"), s.Packet(6), []byte("tail"))); n != 1 {
		t.Fatalf("%d packets were accepted amid other bytes", n)
	}
	p := only(t, r)
	if _, err := r.Image(t.Context(), p.ID); err != ErrTooFew || p.Missing != s.Steps()[0].Packets-2 {
		t.Errorf("%+v gives %v", p, err)
	}
}

func FuzzInput(f *testing.F) {
	f.Add(packets(send(f, Options{Bytes: 500, Size: 48, DesignBER: None}), 0, 1, 7))
	f.Add(packets(send(f, Options{Bytes: 500, Size: 64}), 0, 1, 7))
	f.Fuzz(func(t *testing.T, data []byte) {
		r := NewReceiver(&ReceiverOptions{MaxPixels: 1 << 16, OnPacket: func(p Packet) {
			if again := NewReceiver(nil); again.AddFrame("", p.Data) == 0 || again.Pictures()[0].ID != p.Picture {
				t.Errorf("the packet %x cannot be fed back", p.Data)
			}
		}})
		for _, p := range feed(r, data).Pictures() {
			if _, err := r.Image(t.Context(), p.ID); (err == nil) != (p.Level > 0) {
				t.Errorf("%+v gives %v", p, err)
			}
		}
	})
}

func BenchmarkInput(b *testing.B) {
	plain, coded := packets(send(b, Options{Bytes: 4096, DesignBER: None}), upTo(256)...), packets(send(b, Options{Bytes: 4096}), upTo(256)...)
	noisy, rng := slices.Clone(coded), rand.New(rand.NewPCG(3, 3))
	for range len(noisy) * 8 / 200 {
		noisy[rng.IntN(len(noisy))] ^= 1 << rng.IntN(8)
	}
	var falseLeads []byte
	for size := format.MinPacketSize; len(falseLeads) < 1<<16; size += 97 {
		lead := send(b, Options{Bytes: 2 * format.MaxPacketSize, Size: format.MinPacketSize + size%2000, DesignBER: 0.05}).Packet(0)[:6]
		falseLeads = append(falseLeads, slices.Repeat(lead, 300)...)
	}
	for _, c := range []struct {
		name string
		data []byte
	}{{"noise", noise(2, 1<<21)}, {"plain", plain}, {"coded", coded}, {"coded at BER 0.005", noisy}, {"false leads", falseLeads}} {
		b.Run(c.name, func(b *testing.B) {
			b.SetBytes(int64(len(c.data)))
			for b.Loop() {
				receive(c.data).Pictures()
			}
		})
	}
}
