package outside

import (
	"bytes"
	"context"
	"crypto/sha256"
	"fmt"
	"image"
	"math"
	"strconv"

	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
)

// fit returns the file of the best setting that has at most room bytes, or else that
// of the worst. best says that the codec has no better setting. m is from Scheme.Prepare.
func (c *Codec) fit(ctx context.Context, m image.Image, white, room int) (file []byte, best bool, err error) {
	shape, encode := color.ShapeOf(m), c.encode
	if !shape.Color {
		encode = c.encodeGray
	}
	output, _ := imagefile.OutputFor(encode.extension("{in}")) // New has checked it
	var input bytes.Buffer
	if err := output.WithWhite(white).Write(&input, m); err != nil {
		return nil, false, err
	}
	pixels, picture := int64(shape.Pixels()), sha256.Sum256(input.Bytes())
	fileAt := func(setting int) ([]byte, error) {
		return c.files.get(ctx, fmt.Sprint(picture, setting), func() ([]byte, error) {
			return encode.run(ctx, input.Bytes(), map[string]string{"{quality}": c.quality(setting)}, c.limits(pixels))
		})
	}
	settings := c.settings(color.SamplesOf(m).Deep)
	setting, err := searchSettings(settings, room, func(setting int) (int, error) {
		file, err := fileAt(setting)
		return len(file), err
	})
	if err != nil {
		return nil, false, err
	}
	if file, err = fileAt(setting); err == nil {
		c.sent.Store(sha256.Sum256(file), true)
	}
	return file, setting == settings-1, err
}

// settings are numbered from 0, the worst.
func (c *Codec) settings(deep bool) int {
	best := c.Best
	if deep && c.deepBest != 0 {
		best = c.deepBest
	}
	return int(math.Abs(best-c.Worst)/c.Step+1e-6) + 1
}

func (c *Codec) quality(setting int) string {
	value := c.Worst + math.Copysign(float64(setting)*c.Step, c.Best-c.Worst)
	return strconv.FormatFloat(math.Round(value*1e9)/1e9, 'f', -1, 64)
}

// searchSettings returns the last of n settings whose size is within room, or else 0. It stops
// early within 0.2 % of room, which is a hundredth of a decibel.
//
// Encoders are slow, and the logarithm of their size is nearly linear in the setting.
// So it follows the secant through the last two tries, and bisects where that gains little.
func searchSettings(n, room int, sizeAt func(setting int) (int, error)) (int, error) {
	const secantTries = 6
	fits, tooLarge := -1, n
	var last, lastExcess float64
	for try, setting := 0, n/2; tooLarge-fits > 1; try++ {
		size, err := sizeAt(setting)
		if err != nil {
			return 0, err
		}
		if size > room {
			tooLarge = setting
		} else if fits = setting; size >= room-room/500 {
			break
		}
		excess := math.Log(float64(size) / float64(max(room, 1)))
		next, slope := float64(fits+tooLarge)/2, (excess-lastExcess)/(float64(setting)-last)
		if try > 0 && slope > 0 && (try < secantTries || try%2 == 0) {
			next = float64(setting) - excess/slope
		}
		last, lastExcess = float64(setting), excess
		setting = int(min(max(next, float64(fits+1)), float64(tooLarge-1)))
	}
	return max(fits, 0), nil
}
