package outside

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"image"
	"math"
	"slices"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/lab/protect"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
)

// The codec's file says all that its decoder needs, so the header adds only the lengths.
func (c *Codec) protected() protect.Kind[struct{}] {
	return protect.Kind[struct{}]{Version: 'O', Content: c.Name}
}

// Schemes returns the codec as two: NAME, which is its own file, and NAME-fec, which is behind the LDPC code.
func (c *Codec) Schemes(title, color string) []*format.Scheme {
	params, file, parity := []*format.Param{format.BPP, format.Bytes}, "The best file of "+title+" within the budget", "in the same budget"
	if c.fixed {
		// It may well be lossless, which the trials will show.
		params, file, parity = []*format.Param{format.Lossless}, "The file of "+title+" at its own rate", "whose parity adds to its rate"
	}
	if !c.eightBit {
		params = append(params, format.Depth)
	}
	return []*format.Scheme{{
		Name: c.Name, Emits: format.Bits, Params: params,
		Encoder: c.encodeBare, Decode: c.decodeBare, Programs: c.Programs,
		Look: format.Look{About: fmt.Sprintf("%s, from %s, with no protection.", file, c.encode[0]), Color: color},
	}, {
		Name: c.Name + "-fec", Emits: format.Bits, Params: append(slices.Clip(params), format.DesignBER),
		Encoder: c.encodeProtected, Decode: c.decodeProtected, Programs: c.Programs,
		Look: format.Look{About: fmt.Sprintf("%s behind the error correction of mux-fec, %s.", title, parity), Color: color},
	}}
}

func (c *Codec) budget(m image.Image, o format.Options) int {
	if c.fixed {
		o.Bytes = math.MaxInt32
	}
	return protect.Budget(m, o)
}

// encodeBare returns the codec's own file, the best that fits the budget.
func (c *Codec) encodeBare(ctx context.Context, m image.Image, o format.Options) (*format.Encoded, error) {
	budget := c.budget(m, o)
	file, _, err := c.fit(ctx, m, o.White, budget)
	if err != nil {
		return nil, err
	}
	if len(file) > budget {
		return nil, format.TooSmall{Least: len(file)}
	}
	info := format.Info{Bytes: len(file), Parts: []format.Part{{Name: c.Name, Bits: 8 * int64(len(file))}}}
	return &format.Encoded{Signal: signal.Bits(file), Info: info}, nil
}

// encodeProtected is encodeBare behind the LDPC code, in the same budget.
func (c *Codec) encodeProtected(ctx context.Context, m image.Image, o format.Options) (*format.Encoded, error) {
	budget := c.budget(m, o)
	file, best, err := c.fit(ctx, m, o.White, c.protected().Room(budget, o.DesignBER))
	if err != nil {
		return nil, err
	}
	return c.protected().Seal(budget, o.DesignBER, struct{}{}, file, best)
}

// decodeBare hands the decoder what arrived, or the signs of soft samples.
func (c *Codec) decodeBare(ctx context.Context, in signal.Signal, o format.DecodeOptions) (*format.Decoded, error) {
	m, err := c.picture(ctx, signal.Aligned(in).Bytes, o)
	if err != nil {
		return nil, err
	}
	return &format.Decoded{Image: m}, nil
}

// decodeProtected corrects what arrived. Where that fails, the decoder is offered the sound
// start of the file, which suits a progressive codec, and then the best guess at all of it.
func (c *Codec) decodeProtected(ctx context.Context, in signal.Signal, o format.DecodeOptions) (*format.Decoded, error) {
	f, err := c.protected().Open(ctx, in)
	if err != nil {
		return nil, err
	}
	offers := [][]byte{f.Stream}
	if len(f.Lost) > 0 && f.Lost[0].From > 0 {
		offers = [][]byte{f.Stream[:f.Lost[0].From], f.Stream}
	}
	for _, file := range offers {
		var m image.Image
		if m, err = c.picture(ctx, file, o); err == nil {
			return &format.Decoded{Image: m, Damage: f.Damage}, nil
		}
	}
	return nil, err
}

type decoding struct {
	picture image.Image
	bytes   int
	failure error
}

// picture decodes a file that arrived whole only once, however many trials bring it.
func (c *Codec) picture(ctx context.Context, file []byte, o format.DecodeOptions) (image.Image, error) {
	key := sha256.Sum256(file)
	if _, whole := c.sent.Load(key); !whole {
		return c.runDecoder(ctx, file, o)
	}
	d, err := c.pictures.get(ctx, string(key[:]), func() (d decoding, err error) {
		if d.picture, d.failure = c.runDecoder(ctx, file, o); d.failure == nil {
			d.bytes = 4 * color.ShapeOf(d.picture).Pixels()
		}
		return d, ctx.Err()
	})
	return d.picture, cmp.Or(err, d.failure)
}

// runDecoder gives the program the time, memory and disk that suit the largest picture that may come.
func (c *Codec) runDecoder(ctx context.Context, file []byte, o format.DecodeOptions) (image.Image, error) {
	pixels := o.PixelLimit()
	l := c.limits(pixels)
	l.megabytes = cmp.Or(int64(c.Megabytes), 1000+200*pixels/1e6)
	output, err := c.decode.run(ctx, file, nil, l)
	if err != nil {
		return nil, err
	}
	// The samples are scored as the decoder wrote them.
	reading := imagefile.Options{MaxPixels: pixels, Range: imagefile.FullRange, IgnoreProfile: true}
	if o.AsStored {
		reading = imagefile.Options{MaxPixels: pixels, Exact: true}
	}
	picture, err := reading.Decode(output)
	if err != nil {
		return nil, fmt.Errorf("the output of %s: %w", c.decode[0], err)
	}
	return picture.Image, nil
}
