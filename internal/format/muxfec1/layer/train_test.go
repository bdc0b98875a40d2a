package layer

import (
	"context"
	"encoding/binary"
	"flag"
	"image"
	_ "image/jpeg"
	_ "image/png"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/wavelet"
)

var trainingFolder = flag.String("train", "", "fit model.bin to the pictures in this folder; a new model is a new format")

// TestTrain takes turns at coding the pictures with the model and fitting the model to what was coded.
func TestTrain(t *testing.T) {
	if *trainingFolder == "" {
		t.Skip("needs -train FOLDER")
	}
	names, _ := filepath.Glob(filepath.Join(*trainingFolder, "*"))
	if len(names) == 0 {
		t.Fatal("no pictures in", *trainingFolder)
	}
	use := func(m model) { table := m.costs(); trained, trainedCosts = m, func() *costTable { return table } }
	use(untrained())
	for round := range 6 {
		l := &lesson{random: rand.New(rand.NewPCG(1, 1))}
		for i, name := range names {
			m := color.Normalize(readPicture(t, name), false)
			l.study(t, m, []float64{0.3, 1, 3}[i%3])
			l.study(t, m, 0.8)
		}
		m := trained
		if l.fitOdds(&m); round < 3 {
			l.fitWeights(&m)
		}
		use(m)
	}
	data, _ := binary.Append(nil, binary.LittleEndian, &trained)
	if err := os.WriteFile("model.bin", data, 0o644); err != nil {
		t.Fatal(err)
	}
}

func readPicture(t testing.TB, name string) image.Image {
	f, err := os.Open(name)
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	m, _, err := image.Decode(f)
	if err != nil {
		t.Fatal(name, err)
	}
	return m
}

func untrained() (m model) {
	for i := range m.Classes {
		w := &m.Classes[i]
		w.Bias, w.West, w.FarWest = 4, 80, 30
		for j := range w.Magnitudes {
			w.Magnitudes[j] = 7
		}
	}
	new(lesson).fitOdds(&m)
	return m
}

// A lesson is what coding some pictures showed.
type lesson struct {
	random     *rand.Rand
	tally      [contexts][2]float64
	misses     [kinds * scales][stateSets][2]struct{ sum, count float64 }
	magnitudes [classes][]sample
	signs      [classes][]sample
}

type sample struct {
	features       []float32
	target, weight float32
}

func transformed(m image.Image, levels int) []wavelet.Plane {
	axes := color.Opponent
	if rgba, ok := m.(*image.RGBA); ok {
		axes = color.PrincipalAxes(rgba)
	}
	planes := axes.Space().Split(m)
	for _, plane := range planes {
		wavelet.Transform{Levels: levels}.Forward(plane)
	}
	return planes
}

func (l *lesson) study(t *testing.T, m image.Image, bpp float64) {
	const levels = 5
	planes := transformed(m, levels)
	for _, plane := range planes { // the lowest band is sent apart
		low := wavelet.Transform{Levels: levels}.Bands(plane)[0]
		for i := range low.Width * low.Height {
			low.Row(i / low.Width)[i%low.Width] = 200 * (l.random.Float32() - 0.5)
		}
	}
	p := New(planes, levels, 256)
	for _, share := range []float64{0.03, 0.11, 0.86} {
		bytes := share * bpp * float64(m.Bounds().Dx()*m.Bounds().Dy()) / 8
		segments, err := p.Encode(context.Background(), Budget{Bytes: int(bytes), Slack: 0.3})
		if err != nil {
			t.Fatal(err)
		}
		for k, s := range p.strips { // once more, watched
			all := s.layers
			s.add(all[len(all)-1], 1)
			s.layers = all[:len(all)-1]
			c := &coder{rangeCoder: rangeCoder{tally: &l.tally}}
			c.watch = func(b *band, y int, scale float32) { l.watchRow(c, b, y, scale) }
			c.encode(s, segments[k].Step, quantized{}, nil)
			s.layers = all
			s.add(all[len(all)-1], -1)
		}
	}
}

// watchRow walks the row as codeRow is about to, on the coder's evidence, and then puts that back.
func (l *lesson) watchRow(c *coder, b *band, y int, toSteps float32) {
	at, state := b.at+y*b.stride, 0
	before := append([]byte(nil), c.evidence[at:at+b.Width]...)
	defer copy(c.evidence[at:], before)
	for x, coefficient := range b.Row(y) {
		here, signed := at+x, int(c.indices[x])
		if c.silent[x/groupSize] {
			signed = 0
		}
		if c.quiet[x/groupSize] && x%groupSize == 0 {
			state = 0
		}
		index := max(signed, -signed)
		level, sign := levelOf(index, state), 1-2*toInt(signed < 0)
		west, farWest := magnitude(c.evidence[here-1]), magnitude(c.evidence[here-2])
		if index > 0 {
			miss := &l.misses[c.scaleAt(c.sums[x], c.evidence[here], west, farWest)][stateSet[state]][min(index, 2)-1]
			miss.sum += math.Abs(float64(coefficient*toSteps)) - float64(level)
			miss.count++
		}
		state = int(nextState[state][index&1])
		if c.evidence[here] != 0 {
			continue
		}
		rarity := 2 + 5*toInt(level == 0) + 60*toInt(level == 0 && c.quiet[x/groupSize])
		if l.random.IntN(rarity) == 0 {
			features := []float32{1, float32(west), float32(farWest)}
			for _, n := range magnitudeNeighbours {
				features = append(features, float32(magnitude(c.evidence[here+b.offset(n)])))
			}
			l.magnitudes[b.class] = append(l.magnitudes[b.class], sample{features, float32(min(level, 127)), float32(rarity)})
		}
		if level > 0 {
			var features []float32
			for _, offset := range c.signs.offsets {
				features = append(features, float32(signEvidence[c.evidence[here+offset]]))
			}
			l.signs[b.class] = append(l.signs[b.class], sample{features, float32(sign), 1})
			c.evidence[here] = byte(sign * min(level, 127))
		}
	}
}

// fitOdds takes the counts, smoothed by the neighbouring scales and towards a geometric law.
func (l *lesson) fitOdds(m *model) {
	for context, counts := range l.tally {
		expected := 0.5
		if context < quietContexts {
			const perScale = stateSets * unaryBins
			mean := math.Exp2(float64(context/perScale%scales)/4+2) / unit / 2
			expected = 1 / (1 + max(mean, 0.1*float64(min(context%unaryBins, 1))))
			for _, near := range []int{context - perScale, context + perScale} {
				if near >= 0 && near < quietContexts {
					weight := min(0.5, 100/(l.tally[near][0]+l.tally[near][1]+1))
					counts[0], counts[1] = counts[0]+weight*l.tally[near][0], counts[1]+weight*l.tally[near][1]
				}
			}
		}
		m.Odds[context] = uint16(max(64, min(65530, 65536*(counts[0]+8*expected)/(counts[0]+counts[1]+8))))
	}
	for scale := range l.misses {
		for i := range 2 * stateSets {
			miss := l.misses[scale][i/2][i%2]
			m.Shifts[scale][i/2][i%2] = int8(max(-100, min(100, math.Round(128*miss.sum/(miss.count+100)))))
		}
	}
}

func (l *lesson) fitWeights(m *model) {
	for class := range classes {
		w := &m.Classes[class]
		magnitudes, signs := l.magnitudes[class], l.signs[class]
		if len(signs) < 1000 { // too rare: borrow from the coarser levels, or the plane before
			donor := class + 3 - 9*(class/3%2)
			magnitudes, signs = append(magnitudes, l.magnitudes[donor]...), append(signs, l.signs[donor]...)
		}
		whole := make([]uint8, 3+len(w.Magnitudes))
		for i, v := range fitGeometric(magnitudes, len(whole)) {
			whole[i] = uint8(min(127, math.Round(float64(unit*v))))
		}
		w.Bias, w.West, w.FarWest = whole[0], whole[1], whole[2]
		copy(w.Magnitudes[:], whole[3:])
		for i, v := range fitLogistic(signs, len(w.Signs)) {
			w.Signs[i] = int8(max(-127, min(127, math.Round(float64(384*v)))))
		}
	}
}

func dot(a, b []float32) (sum float32) {
	for i := range a {
		sum += a[i] * b[i]
	}
	return sum
}

// fitGeometric returns the weights ≥ 0 under which the targets are likeliest as
// geometric variables whose means are the weighted sums, by multiplicative updates.
func fitGeometric(samples []sample, n int) []float32 {
	w := make([]float32, n)
	for i := range w {
		w[i] = 0.02
	}
	for range 25 {
		up, down := make([]float64, n), make([]float64, n)
		for _, s := range samples {
			mean := dot(w, s.features)
			raise, lower := s.weight*s.target/mean, s.weight*(1+s.target)/(1+mean)
			for i, f := range s.features {
				up[i] += float64(f * raise)
				down[i] += float64(f * lower)
			}
		}
		for i := range w {
			w[i] *= float32(math.Pow((up[i]+1)/(down[i]+2), 1.5))
		}
	}
	return w
}

// fitLogistic returns the weights whose sums are the likeliest log odds of the targets, which are ±1.
func fitLogistic(samples []sample, n int) []float32 {
	w := make([]float32, n)
	for range 15 {
		slope, curvature := make([]float32, n), make([]float32, n)
		for _, s := range samples {
			wrong := float32(1 / (1 + math.Exp(float64(s.target*dot(w, s.features)))))
			for i, f := range s.features {
				slope[i] += f * s.target * wrong
				curvature[i] += f * f / 2
			}
		}
		for i := range w {
			w[i] += (slope[i] - 500*w[i]) / (curvature[i] + 500)
		}
	}
	return w
}
