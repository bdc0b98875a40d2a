package residual

import (
	"encoding/binary"
	"math/bits"
	"slices"
	"testing"

	"github.com/imgmux/imgmux/internal/sys/rangecoder"
)

// literal decodes as docs/spec/residual.md says, with no care for speed. It returns the channels' samples.
func literal(w, h int, low, high int64, base Base, data []byte) [][]int64 {
	ceil := func(n, d int) int { return (n + d - 1) / d }
	lines := max(64, ceil(h, 2*ceil(w*h, 1<<19)), ceil(1<<15, w))
	lengths := make([]int, 1+ceil(h, lines))
	for i := range lengths {
		length, n := binary.Uvarint(data)
		lengths[i], data = int(length), data[n:]
	}

	c, levels, gap, counts := rangecoder.NewReader(data[:lengths[0]]), []int64{low}, int64(1), map[[2]int64][2]int64{}
	for v := low + 1; v < high; v++ {
		run := v - levels[len(levels)-1]
		context := [2]int64{min(gap-1, 1), hold(run-gap, -2, 2)}
		n := counts[context]
		if c.Code(uint32(max(1, 1<<16*(2*n[0]+1)/(2*n[0]+2*n[1]+2))), false) {
			levels, gap = append(levels, v), run
			n[1]++
		} else {
			n[0]++
		}
		counts[context] = n
	}
	levels = slices.Compact(append(levels, high))
	last := int64(len(levels) - 1)
	R := func(v int64) int64 {
		if v >= high {
			return 16 * last
		}
		r, _ := slices.BinarySearch(levels, v+1)
		return 16*int64(r-1) + 16*(v-levels[r-1])/(levels[r]-levels[r-1])
	}
	order := map[int][]int{1: {0}, 3: {1, 0, 2}}[len(base)]
	B := func(plane, y, x int) int64 {
		b := int64(base[order[plane]][min(max(y, 0), h-1)*w+min(max(x, 0), w-1)])
		return R(b>>4) + (R(b>>4+1)-R(b>>4))*(b&15)>>4
	}

	out := [][]int64{nil, nil, nil}[:len(base)]
	for i, top := 1, 0; top < h; i, top = i+1, top+lines {
		data = data[lengths[i-1]:]
		s := literalStrip{Coder: rangecoder.NewReader(data[:lengths[i]]), last: last, B: B, left: map[[3]int][3]int64{}, teeth: map[[3]int64]*[2]int64{}}
		for j := range 3 {
			s.a[j], s.b[j] = [32]int32{16, 16, -4, 12: 8, 8, 8, 8}, [32]int32{2, 4, 4, 2, 2, 2, 2, 1, 4}
			for i := range 32 {
				s.a[j][i], s.b[j][i] = s.a[j][i]<<15, s.b[j][i]<<15
			}
		}
		for y := top; y < min(h, top+lines); y++ {
			for plane, channel := range order {
				for x := range w {
					out[channel] = append(out[channel], levels[s.sample(plane, y, x)])
				}
			}
		}
	}
	return out
}

func hold(v, low, high int64) int64 { return max(low, min(high, v)) }
func abs(v int64) int64             { return max(v, -v) }

var literalF, literalH = func() (F, H [1026]int64) {
	D := func(i int64) int64 { r := 7168 << 14 / (7168 + i*i); return r * r * r * r >> 32 }
	for c := int64(-511); c <= 513; c++ {
		F[c+512], H[c+512] = F[c+511]+D(2*c-1), c*D(2*c)
	}
	return F, H
}()

type literalStrip struct {
	rangecoder.Coder
	last  int64
	B     func(plane, y, x int) int64
	left  map[[3]int][3]int64 // k, e and m
	teeth map[[3]int64]*[2]int64
	a, b  [3][32]int32
	P     [3]int64
}

func (s *literalStrip) tooth(key ...int64) *[2]int64 {
	if s.teeth[[3]int64(key)] == nil {
		s.teeth[[3]int64(key)] = new([2]int64)
	}
	return s.teeth[[3]int64(key)]
}

func (s *literalStrip) sample(p, y, x int) (rank int64) {
	left := func(which int) func(j, dy, dx int) int64 {
		return func(j, dy, dx int) int64 { return s.left[[3]int{j, y + dy, x + dx}][which] }
	}
	k, e, m := left(0), left(1), left(2)
	guide := func(dy, dx int) int64 { return s.B(p, y+dy, x+dx) - int64(min(p, 1))*s.B(0, y+dy, x+dx) }
	o := s.B(p, y, x) + []int64{0, e(0, 0, 0), e(0, 0, 0) + e(1, 0, 0)>>1}[p]

	if west := k(p, 0, -1); west == k(p, -1, -1) && west == k(p, -1, 0) && west == k(p, -1, 1) && (p == 0 || k(p-1, 0, 0) == k(p-1, 0, -1)) {
		defer func() {
			if rank == west {
				s.P[p] += (65535 - s.P[p]) >> 6
			} else {
				s.P[p] -= s.P[p] >> 6
			}
		}()
		if s.P[p] >= 61440 && !s.Code(uint32(s.P[p]), false) {
			s.left[[3]int{p, y, x}] = [3]int64{west, 16*west - o, 0}
			return west
		}
	}

	var u, v [32]int64
	for i, at := range [][2]int{{0, -1}, {-1, 0}, {-1, -1}, {-1, 1}, {0, -2}, {-2, 0}, {-1, -2}, {-1, 2}, {-2, -1}, {-2, 1}, {-2, -2}, {-2, 2}} {
		u[i] = e(p, at[0], at[1])
		v[min(1+i, 2+i/2)] += m(p, at[0], at[1])
	}
	for i, at := range [][2]int{{0, -1}, {0, 1}, {-1, 0}, {1, 0}, {-1, -1}, {-1, 1}, {1, -1}, {1, 1}} {
		u[12+i] = guide(at[0], at[1]) - guide(0, 0)
	}
	v[0], v[8] = 16, (abs(u[12])+abs(u[13])+abs(u[14])+abs(u[15]))>>3
	for j := range p {
		copy(u[20+6*j:], []int64{e(j, 0, 0), e(j, 0, -1), e(j, 0, 1), e(j, -1, -1), e(j, -1, 0), e(j, -1, 1)})
		v[9+2*j], v[10+2*j] = m(j, 0, 0), (m(j, 0, -1)+m(j, 0, 1)+m(j, -1, 0)+m(j, -1, 1))>>2
	}
	var sumA, sumB int32
	var normU, normV int64
	for i := range 32 {
		sumA, sumB = sumA+s.a[p][i]>>8*int32(u[i]), sumB+s.b[p][i]>>8*int32(v[i])
		normU, normV = normU+abs(u[i]), normV+abs(v[i])
	}
	mu, sigma := o+int64((sumA+2048)>>12), hold(int64(sumB>>8), 20, 1<<23)

	below := func(k int64) (mass, moment int64) {
		if k == 0 {
			return 0, 0
		} else if k == s.last+1 {
			return literalF[1025] + k, 0
		}
		t := hold((16*k-8-mu)*(1<<32/sigma)>>8, -1<<25, 1<<25)
		read := func(T *[1026]int64) int64 { c := t>>16 + 512; return T[c] + (T[c+1]-T[c])*(t&0xffff)>>16 }
		return read(&literalF) + k, read(&literalH)
	}
	massOf := func(k int64) int64 { from, _ := below(k); to, _ := below(k + 1); return to - from }
	teethOf := func(rank int64) []*[2]int64 { // the stand-in first
		own := s.tooth(int64(p), (rank-k(0, 0, 0))&255, int64(p-1)*((k(1, 0, 0)-k(0, 0, 0))&255))
		if own[0] > 0 {
			return []*[2]int64{own}
		}
		return []*[2]int64{s.tooth(int64(p), -1, int64(bits.Len64(uint64(own[1])))), own}
	}
	var weighed []int64
	for r, rank := 1+(5*sigma+256)>>9, int64(1); p > 0 && r <= 10 && rank < s.last; rank++ {
		if abs(rank-(mu+8)>>4) <= r {
			weighed = append(weighed, rank)
		}
	}
	W := func(k int64) int64 {
		sum, _ := below(k)
		for _, rank := range weighed {
			if t := teethOf(rank)[0]; rank < k {
				sum += 1 + massOf(rank)*(t[0]+512)/(t[1]+512) - massOf(rank)
			}
		}
		return sum
	}

	lo, hi := int64(0), s.last
	for n, q := hold(mu>>4+1, 1, s.last), max(4, sigma>>6); lo < hi; q = min(q+q/2, 1<<18) {
		if s.Code(uint32(max(1, 1<<16*(W(n)-W(lo))/(W(hi+1)-W(lo)))), false) {
			lo = n
			n = min(n+q>>2, (lo+hi+1)>>1)
		} else {
			hi = n - 1
			n = max(n-q>>2, (lo+hi+1)>>1)
		}
	}

	for _, rank := range weighed {
		for _, t := range teethOf(rank) {
			if t[1] += massOf(rank) * (1 << 40 / literalF[1025]) >> 32; rank == lo {
				t[0] += 256
			}
			if t[0]+t[1] >= 1<<15 {
				t[0], t[1] = (t[0]+1)/2, t[1]/2
			}
		}
	}
	d, g := hold(16*lo-mu, -sigma-256, sigma+256), int64(1792)
	s.left[[3]int{p, y, x}] = [3]int64{lo, mu + d - o, min(abs(d), 1<<18)}
	if massOf(lo) > 1 {
		_, from := below(lo)
		_, to := below(lo + 1)
		g = hold(256*(from-to)/massOf(lo), -256, 1792)
	}
	normU += sigma + sigma>>1 + 64
	alpha, beta := int32(1<<36*hold(d, -(sigma>>3+4), sigma>>3+4)/(normU*normU)), int32(1<<15*g*sigma/(normV*normV+1024))
	for i := range 32 {
		s.a[p][i] += (alpha*int32(u[i]) + 1<<15) >> 16
		s.b[p][i] += (beta*int32(v[i]) + 1<<10) >> 11
	}
	return lo
}

func TestSpecification(t *testing.T) {
	for name, c := range cases() {
		if name == "strips" && testing.Short() {
			continue
		}
		got, row := literal(c.Width, c.Height, int64(c.low), int64(c.high), c.base, c.encode(t)), make([]int32, c.Width)
		for i := range c.Height * c.Planes() {
			channel, y := i%c.Planes(), i/c.Planes()
			if c.Row(row, channel, y); !slices.EqualFunc(row, got[channel][y*c.Width:][:c.Width], func(a int32, b int64) bool { return int64(a) == b }) {
				t.Fatalf("%s: row %d of channel %d differs", name, y, channel)
			}
		}
	}
}
