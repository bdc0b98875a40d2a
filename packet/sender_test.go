package packet

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/coeff/palette/palettetest"
)

func TestEachStepComesFromAnyPacketsOfFiveRounds(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, o := range []Options{
		{Bytes: 2040, Size: 51, DesignBER: None},
		{Bytes: 4000, Size: 49, DesignBER: None, Callsign: "N0CALL/P"},
		{Bytes: 2600},
		{Bytes: 2600, MaxLoss: 0.2},
		{Bytes: 3000, Size: 100, DesignLoss: None, MaxLoss: 0.5, DesignBER: 0.05},
		{Bytes: 2048, Size: 2048, DesignBER: None},
	} {
		t.Run(fmt.Sprintf("%d bytes in %d", o.Bytes, o.Size), func(t *testing.T) {
			s := send(t, o)
			full, _ := o.resolve()
			steps := s.Steps()
			first, last := float64(steps[0].Packets), float64(steps[len(steps)-1].Packets)
			if n := float64(s.Len()); s.Len()*full.PacketSize > o.Bytes || first >= n*(1-full.MaxLoss)+1 || last >= n*(1-full.DesignLoss)+1 {
				t.Fatalf("%d packets with the steps %v", s.Len(), steps)
			}
			for i, step := range steps {
				r := receive(packets(s, rng.Perm(5 * s.Len())[:step.Packets]...))
				p := only(t, r)
				if p.ID != s.ID() || p.Level != i+1 || p.Complete != (i == len(steps)-1) || p.Callsign != o.Callsign || p.Missing != p.Needed-step.Packets {
					t.Fatalf("step %v gives %+v", step, p)
				}
				if got := psnrOf(t, feed(NewReceiver(nil), packets(s, p.Numbers...)), p.ID); got < step.PSNR-0.7 || got > step.PSNR+2.5 {
					t.Errorf("step %v gives %.2f dB", step, got)
				}
			}
		})
	}
}

func TestSeparateRunsGiveTheSamePackets(t *testing.T) {
	a, b, other := send(t, Options{Bytes: 2000}), send(t, Options{Bytes: 2000}), send(t, Options{Bytes: 2000, Gray: true})
	if !bytes.Equal(a.Packet(30), b.Packet(30+b.Distinct())) || a.ID() == other.ID() {
		t.Errorf("the IDs are %v, %v and, in grey, %v", a.ID(), b.ID(), other.ID())
	}
}

func TestASmallBudgetNamesTheLeast(t *testing.T) {
	for _, o := range []Options{{Bytes: 100}, {Bytes: 48, Size: 48, DesignBER: 0.07}} {
		var small *codec.BudgetError
		if _, err := NewSender(t.Context(), photo(), &o); !errors.As(err, &small) {
			t.Fatalf("%+v gives %v", o, err)
		}
		send(t, Options{BPP: small.LeastBPP, Size: o.Size, DesignBER: o.DesignBER})
		o.Bytes = small.LeastBytes
		send(t, o)
		o.Bytes--
		if _, err := NewSender(t.Context(), photo(), &o); err == nil {
			t.Errorf("%d bytes do too", o.Bytes)
		}
	}
}

func TestBudgetThatAPictureDoesNotNeedIsSpentOnLoss(t *testing.T) {
	chart := palettetest.Chart(200, 150)
	for _, budget := range []int{6000, 100_000} {
		s, err := NewSender(t.Context(), chart, &Options{Bytes: budget})
		if err != nil {
			t.Fatal(err)
		}
		full := s.Steps()[len(s.Steps())-1]
		if !math.IsInf(full.PSNR, 1) || 2*full.Packets > s.Len() || s.Len() < min(budget/256, 10*full.Packets) || s.Len() > 66*full.Packets {
			t.Errorf("%d bytes give %d packets with the steps %v", budget, s.Len(), s.Steps())
		}
		if p := only(t, receive(packets(s, upTo(s.Len())[s.Len()-full.Packets:]...))); !p.Complete {
			t.Errorf("%d bytes give %+v", budget, p)
		}
	}
}

func TestOptionsOutOfRangeAreNamed(t *testing.T) {
	for field, o := range map[string]Options{
		"BPP": {BPP: math.NaN()}, "Bytes": {Bytes: -1}, "Size": {Size: 47}, "DesignLoss": {DesignLoss: 1}, "MaxLoss": {MaxLoss: 0.1},
		"DesignBER": {DesignBER: 0.2}, "Callsign": {Callsign: "A\nB"}, "Effort": {Effort: 4}, "MaxPixels": {MaxPixels: -1},
	} {
		var wrong *codec.OptionError
		if _, err := NewSender(t.Context(), photo(), &o); !errors.As(err, &wrong) || wrong.Field != field {
			t.Errorf("a wrong %s gives %v", field, err)
		}
	}
}
