package outside

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"image"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/lab/protect"
	"github.com/imgmux/imgmux/internal/picture/color"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
)

// The codec's file says all that its decoder needs, so the header adds only the lengths.
func (c *Codec) protected() protect.Kind[struct{}] {
	return protect.Kind[struct{}]{Version: 'O', Content: c.Name}
}

// EncodeBare returns the codec's own file, the best that fits the options' budget.
func (c *Codec) EncodeBare(ctx context.Context, m image.Image, o *codec.Options) (*codec.Encoded, error) {
	budget, err := protect.NewBudget(m, o)
	if err != nil {
		return nil, err
	}
	m = color.Normalize(m, o.Gray)
	file, _, err := c.fit(ctx, m, budget.Bytes)
	if err != nil {
		return nil, err
	}
	if len(file) > budget.Bytes {
		return nil, budget.TooSmall(len(file))
	}
	info := codec.Info{Bytes: len(file), Parts: []codec.Part{{Name: c.Name, Bits: 8 * int64(len(file))}}}
	return &codec.Encoded{Data: file, Info: described(info, m, o.Scheme)}, nil
}

// EncodeProtected is [Codec.EncodeBare] behind the LDPC code, in the same budget.
func (c *Codec) EncodeProtected(ctx context.Context, m image.Image, o *codec.Options) (*codec.Encoded, error) {
	budget, err := protect.NewBudget(m, o)
	if err != nil {
		return nil, err
	}
	m = color.Normalize(m, o.Gray)
	file, best, err := c.fit(ctx, m, c.protected().Room(budget))
	if err != nil {
		return nil, err
	}
	encoded, err := c.protected().Seal(budget, struct{}{}, file, best)
	if err != nil {
		return nil, err
	}
	encoded.Info = described(encoded.Info, m, o.Scheme)
	return encoded, nil
}

func described(info codec.Info, m image.Image, scheme codec.Scheme) codec.Info {
	shape := color.ShapeOf(m)
	info.Width, info.Height, info.Color, info.Options.Scheme = shape.Width, shape.Height, shape.Color, scheme
	return info
}

// DecodeBare hands the decoder what arrived, or the signs of soft samples.
func (c *Codec) DecodeBare(ctx context.Context, data []byte, o *codec.DecodeOptions) (*codec.Decoded, error) {
	m, err := c.picture(ctx, protect.Received(data, o.Form).Bytes, o.MaxPixels)
	if err != nil {
		return nil, err
	}
	return &codec.Decoded{Image: m}, nil
}

// DecodeProtected corrects what arrived. Where that fails, the decoder is offered the sound
// start of the file, which suits a progressive codec, and then the best guess at all of it.
func (c *Codec) DecodeProtected(ctx context.Context, data []byte, o *codec.DecodeOptions) (*codec.Decoded, error) {
	f, err := c.protected().Open(ctx, data, o.Form)
	if err != nil {
		return nil, err
	}
	offers := [][]byte{f.Stream}
	if len(f.Lost) > 0 && f.Lost[0].From > 0 {
		offers = [][]byte{f.Stream[:f.Lost[0].From], f.Stream}
	}
	for _, file := range offers {
		var m image.Image
		if m, err = c.picture(ctx, file, o.MaxPixels); err == nil {
			return &codec.Decoded{Image: m, Info: f.Info, Damage: f.Damage}, nil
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
func (c *Codec) picture(ctx context.Context, file []byte, maxPixels int64) (image.Image, error) {
	key := sha256.Sum256(file)
	if _, whole := c.sent.Load(key); !whole {
		return c.runDecoder(ctx, file, maxPixels)
	}
	d, err := c.pictures.get(ctx, string(key[:]), func() (d decoding, err error) {
		if d.picture, d.failure = c.runDecoder(ctx, file, maxPixels); d.failure == nil {
			d.bytes = 4 * color.ShapeOf(d.picture).Pixels()
		}
		return d, ctx.Err()
	})
	return d.picture, cmp.Or(err, d.failure)
}

func (c *Codec) runDecoder(ctx context.Context, file []byte, maxPixels int64) (image.Image, error) {
	pixels := cmp.Or(c.largest.Load(), maxPixels, codec.DefaultMaxPixels)
	l := c.limits(pixels)
	l.megabytes = cmp.Or(int64(c.Megabytes), 1000+200*pixels/1e6)
	output, err := c.decode.run(ctx, file, "", l)
	if err != nil {
		return nil, err
	}
	// The samples are scored as the decoder wrote them.
	fullRange, _ := imagefile.ParseRange("full")
	picture, err := imagefile.Options{MaxPixels: pixels, Range: fullRange, IgnoreProfile: true}.Decode(output)
	if err != nil {
		return nil, fmt.Errorf("the output of %s: %w", c.decode[0], err)
	}
	return picture.Image, nil
}
