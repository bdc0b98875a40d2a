// Package icc converts to sRGB from the colour profiles that cameras and
// displays use: a curve for each of red, green and blue, and a matrix.
//
// The intent is relative colorimetric, with black kept black. Colours outside sRGB are clipped.
package icc

import (
	"math"
	"strings"
	"sync"

	"github.com/imgmux/imgmux/internal/sys/parallel"
)

// fromXYZ takes XYZ, adapted to D50 as in every profile, to linear sRGB.
var fromXYZ = [3][3]float64{
	{3.1338561, -1.6168667, -0.4906146},
	{-0.9787684, 1.9161415, 0.0334540},
	{0.0719453, -0.2289914, 1.4052427},
}

// A Conversion takes one profile's colours to sRGB.
type Conversion struct {
	// From names the profile, for messages.
	From   string
	curves [3]curve
	matrix [3][3]float64 // from the profile's light to sRGB's
}

// ToSRGB returns nil if there is nothing to convert: the profile is empty, not
// for RGB, or sRGB under any name. Its errors read "it is …".
func ToSRGB(data []byte) (*Conversion, error) {
	p := profile(data)
	switch {
	case len(p) == 0:
		return nil, nil
	case len(p) < headerBytes+4 || string(p[36:40]) != "acsp":
		return nil, errDamaged
	case string(p[16:20]) != "RGB ":
		return nil, nil
	case p.tag("rXYZ") == nil && p.tag("A2B0") != nil:
		if strings.Contains(p.name(), "sRGB") {
			return nil, nil
		}
		return nil, errTables
	}
	c := &Conversion{From: p.name()}
	if err := c.readCurves(p); err != nil {
		return nil, err
	}
	if err := c.readMatrix(p); err != nil || c.changesNothing() {
		return nil, err
	}
	return c, nil
}

func (c *Conversion) readCurves(p profile) error {
	for i, signature := range []string{"rTRC", "gTRC", "bTRC"} {
		raw, err := parseCurve(p.tag(signature))
		if err != nil {
			return err
		}
		black, white := raw(0), raw(1)
		if !(white > black && white-black < 2) {
			return errDamaged
		}
		c.curves[i] = func(x float64) float64 { return min(max((raw(x)-black)/(white-black), 0), 1) }
	}
	return nil
}

func (c *Conversion) readMatrix(p profile) error {
	for in, signature := range []string{"rXYZ", "gXYZ", "bXYZ"} {
		tag := p.tag(signature)
		if len(tag) < 20 {
			return errDamaged
		}
		for out, weights := range fromXYZ {
			for i, weight := range weights {
				c.matrix[out][in] += weight * fixed(tag[8+4*i:])
			}
		}
	}
	// White must stay white, whatever the profile's numbers lost in rounding.
	for out, row := range c.matrix {
		sum := row[0] + row[1] + row[2]
		if math.Abs(sum-1) > 0.1 {
			return errDamaged
		}
		c.matrix[out] = [3]float64{row[0] / sum, row[1] / sum, row[2] / sum}
	}
	return nil
}

// changesNothing allows for the ways in which the many sRGB profiles round their numbers.
func (c *Conversion) changesNothing() bool {
	const matrixSlack, curveSlack = 0.01, 2.0 / 255
	for i, row := range c.matrix {
		row[i]--
		if max(math.Abs(row[0]), math.Abs(row[1]), math.Abs(row[2])) > matrixSlack {
			return false
		}
		for v := range 256 {
			if x := float64(v) / 255; math.Abs(encode(c.curves[i](x))-x) > curveSlack {
				return false
			}
		}
	}
	return true
}

// encode is sRGB's curve, from light to sample.
func encode(light float64) float64 {
	if light <= 0.0031308 {
		return 12.92 * light
	}
	return 1.055*math.Pow(light, 1/2.4) - 0.055
}

// Pixels are converted in integers, with these fractions.
const lightBits, weightBits = 16, 14

var encoded = sync.OnceValue(func() []byte {
	samples := make([]byte, 1<<lightBits+1)
	for light := range samples {
		samples[light] = byte(math.Round(255 * encode(float64(light)/(1<<lightBits))))
	}
	return samples
})

// Apply converts RGBA pixels of 8 bits a sample, not premultiplied, in place.
func (c *Conversion) Apply(pix []byte) { c.apply(pix, 1) }

// Apply16 is the same for big-endian samples of 16 bits. Its results have the precision of 8.
func (c *Conversion) Apply16(pix []byte) { c.apply(pix, 2) }

func (c *Conversion) apply(pix []byte, sampleBytes int) {
	var lights [3][]int32
	var weights [3][3]int64
	for i, row := range c.matrix {
		lights[i] = make([]int32, 1<<(8*sampleBytes))
		for v := range lights[i] {
			lights[i][v] = int32(math.Round(c.curves[i](float64(v)/float64(len(lights[i])-1)) * (1 << lightBits)))
		}
		// Each row sums to 1 exactly, so that grey stays grey.
		r, g := int64(math.Round(row[0]*(1<<weightBits))), int64(math.Round(row[1]*(1<<weightBits)))
		weights[i] = [3]int64{r, g, 1<<weightBits - r - g}
	}
	samples, last := encoded(), sampleBytes-1
	parallel.Ranges(len(pix)/(4*sampleBytes), 1<<16, func(from, to int) {
		for i := from; i < to; i++ {
			pixel := pix[4*sampleBytes*i:]
			light := func(channel int) int64 {
				sample := pixel[channel*sampleBytes:]
				return int64(lights[channel][int(sample[0])<<(8*last)|int(sample[last])])
			}
			r, g, b := light(0), light(1), light(2)
			for channel, w := range &weights {
				sample := samples[min(max((w[0]*r+w[1]*g+w[2]*b)>>weightBits, 0), 1<<lightBits)]
				pixel[channel*sampleBytes], pixel[channel*sampleBytes+last] = sample, sample
			}
		}
	})
}
