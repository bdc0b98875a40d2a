package repair

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func hills(x, y int) int { return int(64 + 30*math.Sin(float64(x)/9) + 25*math.Cos(float64(y)/7)) }

// sendLowband sends 7-bit symbols through a binary symmetric channel.
func sendLowband(width, height int, ber float64, scene func(x, y int) int) (sent []uint16, b *Lowband) {
	random, channel := rand.New(rand.NewPCG(1, 2)), NewChannel(7, singletons(7), ber)
	b = &Lowband{Width: width, Height: height, Levels: 128, Trust: slices.Repeat([]Trust{Doubtful}, width*height)}
	b.Weigh = func(dst []Candidate, i int) ([]Candidate, float32) { return channel.Weigh(dst, uint32(b.Symbols[i])) }
	for i := range width * height {
		symbol := uint16(scene(i%width, i/width))
		sent = append(sent, symbol)
		for bit := range 7 {
			if random.Float64() < ber {
				symbol ^= 1 << bit
			}
		}
		b.Symbols = append(b.Symbols, symbol)
	}
	return sent, b
}

func meanSquaredError[T uint16 | float32](sent []uint16, got []T) float64 {
	sum := 0.0
	for i, v := range got {
		sum += math.Pow(float64(v)-float64(sent[i]), 2)
	}
	return sum / float64(len(sent))
}

func TestEstimateLowersTheError(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, test := range []struct {
		name  string
		scene func(x, y int) int
		gain  float64
	}{
		{"hills", hills, 20},
		{"edges", func(x, y int) int { return 20 + 90*((x/13+y/11)%2) }, 3},
		{"lines", func(_, y int) int { return 20 + 90*(y%2) }, 1},
		{"noise", func(int, int) int { return random.IntN(128) }, 0.97},
	} {
		for _, ber := range []float64{0.0005, 0.005, 0.05} {
			sent, b := sendLowband(tileWidth+10, tileHeight+6, ber, test.scene)
			if before, after := meanSquaredError(sent, b.Symbols), meanSquaredError(sent, estimate(t, b)); !(after < before/test.gain) {
				t.Errorf("%s at BER %v: from %.3f to %.3f", test.name, ber, before, after)
			}
		}
	}
}

func TestSureSymbolsStayAndErasedOnesAreFilledIn(t *testing.T) {
	const width = 50
	sent, b := sendLowband(width, 40, 0, hills)
	b.Weigh = nil
	for i := range b.Trust {
		if b.Trust[i] = Sure; i/width == 20 || i/width == 21 {
			b.Trust[i], b.Symbols[i] = Erased, 0
		}
	}
	for i, v := range estimate(t, b) {
		if off := abs(v - float32(sent[i])); b.Trust[i] == Sure && off != 0 || !(off < 10) {
			t.Fatalf("symbol %d: got %v, want %d", i, v, sent[i])
		}
	}
}

func TestEstimateStaysInRangeForAnyShapeAndTrust(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for _, size := range [][2]int{{1, 1}, {1, 70}, {300, 1}, {2, 2}, {7, 5}} {
		for kinds := 1; kinds <= 3; kinds++ {
			_, b := sendLowband(size[0], size[1], 0.5, hills)
			for i := range b.Trust {
				b.Trust[i] = Trust(random.IntN(kinds))
			}
			for _, v := range estimate(t, b) {
				if !(v >= 0 && v <= 127) || kinds == 1 && v != 63.5 {
					t.Fatalf("%v, trust %v: got %v", size, b.Trust, v)
				}
			}
		}
	}
}

// A network that sorts all zeros and ones sorts anything.
func TestSort8(t *testing.T) {
	for pattern := range int32(256) {
		var v [8]int32
		for i := range v {
			v[i] = pattern >> i & 1
		}
		if sort8(&v); !slices.IsSorted(v[:]) {
			t.Fatalf("%08b gave %v", pattern, v)
		}
	}
}

func BenchmarkEstimate(b *testing.B) {
	_, band := sendLowband(512, 512, 0.005, hills)
	for b.Loop() {
		estimate(b, band)
	}
}

func TestALongBurstIsErasedAndABusyRowIsNot(t *testing.T) {
	const width, from, to = 100, 1030, 1250
	_, b := sendLowband(width, 40, 0, func(x, y int) int { return hills(x, y) + 8*(x%2)*(y%10/9) })
	random := rand.New(rand.NewPCG(7, 8))
	for i := range b.Symbols {
		if i >= from && i < to {
			b.Symbols[i] = uint16(random.IntN(128))
		}
		if y := i / width; y < 8 || y >= 22 {
			b.Trust[i] = Sure
		}
	}
	b.EraseLongBursts(NewChannel(7, singletons(7), 0.001))
	for i, trust := range b.Trust {
		if inside, outside := i >= from+5 && i < to-5, i < from-5 || i >= to+5; inside && trust != Erased || outside && trust == Erased {
			t.Fatalf("symbol %d has the trust %d", i, trust)
		}
	}
}

func estimate(t testing.TB, b *Lowband) []float32 {
	t.Helper()
	values, err := b.Estimate(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return values
}
