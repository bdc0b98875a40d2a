package packet1

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/label"
	"github.com/imgmux/imgmux/internal/format/packet1/envelope"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/color"
)

func usual(size int) Design {
	return Design{
		Mode: envelope.Mode{Size: size}, Shape: color.Shape{Width: 320, Height: 240, Color: true},
		DesignLoss: 0.2, MaxLoss: 0.9, LeastStream: 6,
	}
}

// pattern stands in for a picture's stream.
func pattern(length int) []byte {
	stream := make([]byte, length)
	signal.Scramble(stream)
	return stream
}

func source(t testing.TB, d Design, packets int) (*Source, Plan) {
	t.Helper()
	plan, err := d.Plan(packets)
	if err != nil {
		t.Fatal(err)
	}
	return NewSource(plan, pattern(plan.Capacity())), plan
}

func randomDesign(rng *rand.Rand) Design {
	d := usual(envelope.MinSize + rng.IntN(1<<rng.IntN(9)))
	d.Mode = envelope.ModeFor(d.Size, []float64{0, 0, 0.005, 0.05}[rng.IntN(4)], 0.02)
	d.DesignLoss = float64(rng.IntN(10)) / 10
	d.MaxLoss = min(0.95, d.DesignLoss+float64(rng.IntN(10))/10)
	d.Callsign = "N0CALL/AM"[:rng.IntN(10)]
	if rng.IntN(3) == 0 {
		d.Labels = label.Labels{Number: new(rng.IntN(1000)), Caption: strings.Repeat("x", rng.IntN(label.MaxCaption+1))}
	}
	return d
}

func TestEveryPlanKeepsItsPromises(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 100 {
		d := randomDesign(rng)
		s, plan := source(t, d, d.leastRound()+rng.IntN(1<<rng.IntN(9)))
		if plan.First() > surviving(plan.Round, d.MaxLoss) || plan.Needed != dependable(plan.Round, d.DesignLoss) || s.Distinct() < freshRounds*plan.Round {
			t.Fatalf("%+v gives %+v", d, plan)
		}
		a, numbers := NewAssembly(s.Key), rng.Perm(freshRounds*plan.Round)
		for level, c := range plan.Classes {
			for a.Len() < c.Packets {
				if a.State().Level != level {
					t.Fatalf("%+v: level %d from %d packets", plan, a.State().Level, a.Len())
				}
				a.Add(s.Packet(numbers[a.Len()]))
			}
			got := a.State()
			if len(got.Stream) < plan.Stops()[level] || !bytes.Equal(got.Stream, pattern(len(got.Stream))) ||
				got.Callsign != d.Callsign || got.Labels.String() != d.Labels.String() || got.Shape != d.Shape || got.Complete != (c.Packets == plan.Needed) {
				t.Fatalf("%+v: class %d gives %d bytes, %+v, %v", plan, level, len(got.Stream), got.Manifest, got.Err)
			}
		}
	}
}

func TestEveryBudgetFromTheLeastOnWillDo(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 30 {
		d := randomDesign(rng)
		least := d.leastRound()
		var small format.TooSmall
		if _, err := d.Plan(least - 1); !errors.As(err, &small) || small.Least != least*d.Size {
			t.Fatalf("%+v: %d packets give %v", d, least-1, err)
		}
		for packets := least; packets < least+80; packets++ {
			if plan, ok := d.plan(packets); !ok {
				t.Fatalf("%+v: %d packets give %+v", d, packets, plan)
			}
		}
	}
}

// Rounding the classes to whole symbols can cost a small packet a few per cent.
func TestALargerBudgetHoldsAboutAsMuchOrMore(t *testing.T) {
	for _, d := range []Design{usual(48), usual(51), usual(256)} {
		least, capacity := d.leastRound(), 0
		for packets := least; packets < least+220; packets++ {
			plan, _ := d.Plan(packets)
			if plan.Round > packets || plan.Capacity() < capacity*95/100 {
				t.Errorf("%+v: %d packets hold %d bytes after %d", d, packets, plan.Capacity(), capacity)
			}
			capacity = max(capacity, plan.Capacity())
		}
	}
}

func TestLabelsNameThePictureAndSpareItsThumbnail(t *testing.T) {
	d := usual(256)
	bare, barePlan := source(t, d, 48)
	ids := map[uint64]bool{bare.ID(): true}
	for number := range 3 {
		d.Labels = label.Labels{Number: &number, Caption: strings.Repeat("x", number*label.MaxCaption/2)}
		s, plan := source(t, d, 48)
		if ids[s.ID()] || plan.First() != barePlan.First() || plan.Stops()[0] < barePlan.Stops()[0]*9/10 {
			t.Errorf("%v: ID %x, and classes end at %d and not %d", d.Labels, s.ID(), plan.Stops(), barePlan.Stops())
		}
		ids[s.ID()] = true
	}
}

func TestARelayMakesTheSendersOwnPackets(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for range 20 {
		d := randomDesign(rng)
		s, plan := source(t, d, d.leastRound()+rng.IntN(60))
		a := NewAssembly(s.Key)
		for _, number := range rng.Perm(s.Distinct())[:plan.Needed] {
			if a.Relay(0.2) != nil {
				t.Fatalf("%d of %d packets are relayed", a.Len(), plan.Needed)
			}
			a.Add(s.Packet(number))
		}
		relay, number := a.Relay(0.2), rng.IntN(s.Distinct())
		if !bytes.Equal(relay.Packet(number).Bytes(), s.Packet(number).Bytes()) || dependable(relay.Plan.Round, 0.2) != plan.Needed {
			t.Fatalf("%+v: packet %d differs, or the round of %d is wrong", plan, number, relay.Plan.Round)
		}
	}
}

// spoilt returns a packet with one wrong byte of payload.
func spoilt(s *Source, number, at int) Packet {
	p := s.Packet(number)
	p.Payload[at] ^= 0x55
	return p
}

func TestAWrongPacketIsNoticedAndOutvoted(t *testing.T) {
	s, plan := source(t, usual(64), 60)
	for at := range plan.payloadBytes() {
		a := NewAssembly(s.Key)
		for number := range plan.Needed {
			if number == 30 {
				a.Add(spoilt(s, number, at))
			} else {
				a.Add(s.Packet(number))
			}
			a.State()
		}
		got := a.State()
		if got.Complete || got.Missing == 0 || got.Level == 0 || !bytes.Equal(got.Stream, pattern(len(got.Stream))) {
			t.Fatalf("byte %d: level %d, complete %v, %d missing", at, got.Level, got.Complete, got.Missing)
		}
		a.Add(s.Packet(100))
		a.Add(s.Packet(101))
		if got := a.State(); !got.Complete || !bytes.Equal(got.Stream, pattern(plan.Capacity())) {
			t.Fatalf("byte %d: two more packets give level %d, %v", at, got.Level, got.Err)
		}
	}
}

func TestARepeatReplacesWrongPackets(t *testing.T) {
	s, plan := source(t, usual(64), 20)
	a := NewAssembly(s.Key)
	for number := range plan.Needed {
		a.Add(spoilt(s, number, number%plan.Classes[0].Width))
	}
	if got := a.State(); got.Complete || got.Err == nil {
		t.Fatalf("wrong packets give level %d, %v", got.Level, got.Err)
	}
	for number := range plan.Needed {
		a.Add(s.Packet(number))
	}
	if got := a.State(); !got.Complete {
		t.Errorf("the repeat gives level %d, %v", got.Level, got.Err)
	}
}

func TestAFewPacketsCannotClaimAHugePicture(t *testing.T) {
	_, plan := source(t, usual(256), 5)
	plan.Width, plan.Height = 5000, 5000
	s := NewSource(plan, nil)
	a := NewAssembly(s.Key)
	a.Add(s.Packet(0))
	if got := a.State(); got.Level > 0 || got.Err == nil {
		t.Errorf("level %d, %v", got.Level, got.Err)
	}
}

// FuzzAssembly takes its input as the payloads of packets that passed their checks.
func FuzzAssembly(f *testing.F) {
	for _, round := range []int{3, 20, 60} {
		s, plan := source(f, usual(48), round)
		var data []byte
		for number := range round {
			data = append(append(data, byte(number)), s.Packet(number).Payload...)
		}
		f.Add(data, plan.Long, uint8(plan.Needed-1), uint8(plan.Ratio-1))
	}
	f.Fuzz(func(t *testing.T, data []byte, long bool, needed, ratio uint8) {
		g := Geometry{envelope.Mode{Size: 48}, long, 1 + int(needed%64), 1 + int(ratio%ratioSteps)}
		a := NewAssembly(Key{Geometry: g})
		for p := range slices.Chunk(data[:len(data)-len(data)%(1+g.payloadBytes())], 1+g.payloadBytes()) {
			a.Add(Packet{a.Key, int(p[0]), p[1:]})
			if s := a.State(); s.Missing < 1 || s.Level > 0 && (!g.earns(s.Shape) || s.Classes[s.Level-1].Packets > a.Len()) {
				t.Fatalf("%d packets give %+v", a.Len(), s)
			}
		}
	})
}

func FuzzParse(f *testing.F) {
	f.Add(append([]byte{0x04, 0x10}, pattern(44)...), uint8(0))
	f.Add(append([]byte{0xff, 0xff, 0xf0}, pattern(99)...), uint8(31))
	f.Fuzz(func(t *testing.T, data []byte, strength uint8) {
		m := envelope.Mode{Size: min(max(len(data), envelope.MinSize), 300), Strength: int(strength % 33)}
		body := append(data, make([]byte, m.Size)...)[:m.BodyBytes()]
		if p, ok := Parse(m, body); ok && !bytes.Equal(p.Bytes(), m.Seal(body)) {
			t.Errorf("%x is read as %+v", body, p)
		}
	})
}

func BenchmarkAssemble(b *testing.B) {
	s, plan := source(b, usual(256), 1400)
	var packets []Packet
	for _, number := range rand.New(rand.NewPCG(3, 3)).Perm(plan.Round)[:plan.Needed] {
		packets = append(packets, s.Packet(number))
	}
	b.SetBytes(int64(256 * len(packets)))
	for b.Loop() {
		a := NewAssembly(s.Key)
		for _, p := range packets {
			a.Add(p)
			a.State()
		}
	}
}
