package imagefile

import (
	"errors"
	"fmt"
	"image"
)

// noteWidened records that a decoder scales samples of so few bits. Black and white have no numbers to keep.
func (h *header) noteWidened(bits int) {
	if bits > 1 && bits < 8 {
		h.dropped = append(h.dropped, fmt.Sprintf("samples of %d bits are scaled to 0 to 255, which loses nothing", bits))
	}
}

// checkExact refuses a picture that cannot come back as it is stored, and notes what else will not.
func (o Options) checkExact(raw *Raw) error {
	if r := raw.reals; r != nil && !r.whole {
		return fmt.Errorf("only whole numbers from 0 to 65535 can be kept exactly, and these samples (%.7g to %.7g, and %d with no data) are not; "+
			"--depth 16 in the place of --lossless rounds them to 65536 levels", r.least, r.most, r.gaps)
	} else if r != nil {
		o.quantiseReals(raw)
	}
	_, isCMYK := raw.image.(*image.CMYK)
	switch {
	case o.Range.isChosen():
		return fmt.Errorf("--range %s would change the samples; leave out either it or --lossless", o.Range)
	case isCMYK:
		return errors.New("CMYK cannot be kept exactly; leave out --lossless, or first convert it to RGB, as with: magick IN -colorspace sRGB out.png")
	case isTransparent(raw.image):
		return errors.New("transparency cannot be kept; leave out --lossless, or first remove it, as with: magick IN -alpha off out.png")
	case raw.rounded != "":
		return fmt.Errorf("%s cannot be kept exactly; leave out --lossless, or first convert the picture to PNG, as with: %s", raw.rounded, magick)
	}
	// Given no pixels, Convert only names a colour space that is not sRGB.
	if name, err := raw.colors.Convert(nil, 3, 1); name != "" || err != nil || len(raw.colors.ICC) > 0 {
		raw.note("the colour profile or gamma is not carried; the samples keep their numbers")
	}
	if raw.orientation >= 2 && raw.orientation <= 8 {
		raw.note("the picture is turned upright, as its EXIF orientation says")
	}
	if _, ok := raw.image.(*image.Paletted); ok {
		raw.note("the palette's colours are kept, at 8 bits, but not its indices")
	}
	for _, notice := range raw.dropped {
		raw.note(notice)
	}
	return nil
}
