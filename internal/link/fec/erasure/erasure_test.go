package erasure

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"testing"
)

// slowTimes multiplies by shifts, with no table.
func slowTimes(f *Field, a, b uint16) uint16 {
	polynomial := map[int]uint32{1: 0x11d, 2: 0x1100b}[f.symbolBytes]
	var product uint32
	for bit := 15; bit >= 0; bit-- {
		if product <<= 1; product > f.order {
			product ^= polynomial
		}
		product ^= uint32(a) * uint32(b>>bit&1)
	}
	return uint16(product)
}

// codeword evaluates random polynomials of degree below k by Horner's rule.
func codeword(f *Field, rng *rand.Rand, k, symbols int, numbers []int) []Shard {
	coefficients := make([]uint16, k*symbols)
	for i := range coefficients {
		coefficients[i] = uint16(rng.IntN(len(f.log)))
	}
	var shards []Shard
	for _, number := range numbers {
		values := make([]uint16, symbols)
		for i, c := range coefficients {
			values[i%symbols] = slowTimes(f, values[i%symbols], uint16(number)) ^ c
		}
		s := Shard{number, make([]byte, symbols*f.symbolBytes)}
		f.putSymbols(s.Data, values)
		shards = append(shards, s)
	}
	return shards
}

func TestAnyKShardsGiveTheOthers(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, c := range []struct {
		field    *Field
		k, among int
	}{{GF8(), 1, 256}, {GF8(), 7, 30}, {GF8(), 200, 256}, {GF16(), 2, 65536}, {GF16(), 90, 65536}, {GF16(), 700, 1024}} {
		shards := codeword(c.field, rng, c.k, 3, rng.Perm(c.among)[:c.k+20])
		p := c.field.Interpolate(shards[:c.k])
		for _, want := range shards[c.k-1:] {
			got := make([]byte, len(want.Data))
			if p.Shard(got, want.Number); !bytes.Equal(got, want.Data) {
				t.Fatalf("k = %d: shard %d is %x, want %x", c.k, want.Number, got, want.Data)
			}
		}
	}
}

func TestRecoverAgreesWithLagrange(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for _, c := range []struct {
		field    *Field
		k, among int
	}{{GF8(), 1, 1}, {GF8(), 5, 256}, {GF8(), 128, 256}, {GF16(), 256, 512}, {GF16(), 500, 2000}} {
		shards := codeword(c.field, rng, c.k, stripe+1, rng.Perm(c.among)[:c.k])
		p, want := c.field.Interpolate(shards), make([]byte, len(shards[0].Data))
		for number, got := range c.field.Recover(shards) {
			if p.Shard(want, number); !bytes.Equal(got, want) {
				t.Fatalf("k = %d: shard %d is %x, want %x", c.k, number, got, want)
			}
		}
	}
}

// The line through (0, 0x10) and (1, 0x90) is 0x10 + 0x80·x, and 0x80·2 = 0x1d.
func TestWorkedExample(t *testing.T) {
	var got [1]byte
	GF8().Interpolate([]Shard{{0, []byte{0x10}}, {1, []byte{0x90}}}).Shard(got[:], 2)
	if got[0] != 0x0d {
		t.Errorf("shard 2 is %#x, want 0x0d", got[0])
	}
}

func TestSiftExposesWrongShards(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for trial := range 200 {
		f := []*Field{GF8(), GF16()}[trial%2]
		k, wrong := 1+rng.IntN(20), rng.IntN(6)
		shards := codeword(f, rng, k, 4, rng.Perm(40)[:k+2*wrong+rng.IntN(3)])
		for _, s := range shards[:wrong] {
			s.Data[rng.IntN(len(s.Data))] ^= byte(1 + rng.IntN(255))
		}
		sound, ok := f.Sift(shards, k)
		if !ok || fmt.Sprint(sound) != fmt.Sprint(shards[wrong:]) {
			t.Fatalf("trial %d: kept %d of %d shards with %d wrong, ok %v", trial, len(sound), len(shards), wrong, ok)
		}
	}
}

func TestOneSpareShardNoticesAWrongOne(t *testing.T) {
	shards := codeword(GF16(), rand.New(rand.NewPCG(3, 3)), 5, 4, []int{0, 1, 2, 3, 4, 5})
	shards[2].Data[7] ^= 1
	if _, ok := GF16().Sift(shards, 5); ok {
		t.Error("the shards were taken to agree")
	}
}

func BenchmarkRecoverAFifth(b *testing.B) {
	for _, k := range []int{150, 1200, 10000} {
		b.Run(fmt.Sprint(k), func(b *testing.B) {
			const width = 244
			shards := make([]Shard, k)
			for i := range shards {
				shards[i] = Shard{k/5 + i, make([]byte, width)}
				rand.NewChaCha8([32]byte{byte(i)}).Read(shards[i].Data)
			}
			b.SetBytes(int64(k * width))
			for b.Loop() {
				GF16().Recover(shards)
			}
		})
	}
}
