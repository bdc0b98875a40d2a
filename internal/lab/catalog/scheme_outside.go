package catalog

import (
	"fmt"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/lab/chart"
	"github.com/imgmux/imgmux/internal/lab/outside"
	"github.com/imgmux/imgmux/internal/lab/protect"
)

var (
	avif, avifFEC         = preset(outside.AVIF, "AVIF", chart.Orange)
	webp, webpFEC         = preset(outside.WebP, "WebP", chart.Sky)
	jpeg2000, jpeg2000FEC = preset(outside.JPEG2000, "JPEG 2000", chart.Purple)
)

func preset(d outside.Definition, title string, color chart.Color) (bare, protected *Scheme) {
	c, err := outside.New(d)
	if err != nil {
		panic(err)
	}
	return outsideSchemes(c, title, color)
}

// OutsideSchemes returns a user's codec as two schemes: NAME, which is its own
// file, and NAME-fec, which is behind the LDPC code. Neither joins [Schemes].
func OutsideSchemes(d outside.Definition) (bare, protected *Scheme, err error) {
	c, err := outside.New(d)
	if err != nil {
		return nil, nil, err
	}
	bare, protected = outsideSchemes(c, d.Name, 0)
	for _, name := range []codec.Scheme{bare.Name, protected.Name} {
		if _, err := FindScheme(name); err == nil {
			return nil, nil, fmt.Errorf("codec %s: there is a scheme %s already; choose another name", d.Name, name)
		}
	}
	return bare, protected, nil
}

func outsideSchemes(c *outside.Codec, title string, color chart.Color) (bare, protected *Scheme) {
	bare = &Scheme{
		Name:          codec.Scheme(c.Name),
		Uses:          []*Option{bpp, byteBudget},
		Outside:       true,
		CheckPrograms: c.CheckPrograms,
		Baseline:      FileCoder(protect.Validate, c.EncodeBare, c.DecodeBare),
		About:         fmt.Sprintf("The best file of %s within the budget, from %s, with no protection.", title, c.Encoder()),
		Color:         color,
		Panel:         Panel{Title: title, Caption: "No protection: one wrong bit can cost the picture."},
	}
	protected = &Scheme{
		Name:          bare.Name + "-fec",
		Uses:          []*Option{bpp, byteBudget, designBER},
		Corrects:      true,
		Outside:       true,
		CheckPrograms: c.CheckPrograms,
		Baseline:      FileCoder(protect.Validate, c.EncodeProtected, c.DecodeProtected),
		About:         title + " behind the error correction of mux-fec, in the same budget.",
		Color:         color,
		Panel:         Panel{Title: title + " + LDPC", Caption: "Errors are corrected up to the design BER. Beyond it, the picture is soon gone."},
	}
	return bare, protected
}
