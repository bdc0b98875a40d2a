package srgb

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/kovidgoyal/imaging/colorconv"
	"github.com/kovidgoyal/imaging/prism/meta/icc"
)

// A Source is what a file says of its colours. The first field that is set
// counts, as in the PNG specification; the last two go together.
type Source struct {
	// CICP is the four code points of ITU-T H.273: primaries, transfer, matrix and full range.
	CICP []byte
	// ICC is a profile.
	ICC []byte
	// Gamma is the exponent from light to samples.
	Gamma float64
	// Chromaticities are x and y of white, red, green and blue.
	Chromaticities [8]float64
}

var errDamaged = errors.New("it is damaged")

// Convert takes grey or RGBA pixels, not premultiplied, to sRGB in place. They have 1 or 3 colours, and
// samples of 1 byte or of 2 in big-endian order. It names the colour space that they were in, or
// returns "" if it has left them alone. Its errors read "it is …".
func (s Source) Convert(pix []byte, colors, sampleBytes int) (from string, err error) {
	defer func() {
		if recover() != nil { // package icc indexes by what a profile says
			from, err = "", errDamaged
		}
	}()
	from, t, err := s.transform(colors)
	if t == nil {
		return "", err
	}
	lut, err := t.tabulate(sampleBytes)
	if lut == nil {
		return "", err
	}
	lut.apply(pix, colors, sampleBytes)
	return from, nil
}

func (s Source) transform(colors int) (name string, t transform, err error) {
	if s.CICP != nil {
		// With a profile to fall back on, unknown code points do no harm.
		if name, t, err = fromCICP(s.CICP, colors); err == nil || len(s.ICC) == 0 {
			return name, t, err
		}
	}
	switch {
	case len(s.ICC) > 0:
		return fromICC(s.ICC, colors)
	case s.Gamma == 0 && s.Chromaticities == [8]float64{}:
		return "", nil, nil
	}
	// Programs write a gamma of 1/2.2 when they mean sRGB. The tolerance is libpng's.
	from, curve := "the file's primaries", decode
	if s.Gamma != 0 && math.Abs(2.2*s.Gamma-1) > 0.05 {
		from = fmt.Sprintf("gamma %.3g", 1/s.Gamma)
		curve = func(x float64) float64 { return math.Pow(x, 1/s.Gamma) }
	}
	return fromPrimaries(from, curve, cmp.Or(s.Chromaticities, cicpPrimaries[1]), colors)
}

var cicpPrimaries = map[byte][8]float64{
	1:  {0.3127, 0.329, 0.64, 0.33, 0.3, 0.6, 0.15, 0.06},        // BT.709 and sRGB
	5:  {0.3127, 0.329, 0.64, 0.33, 0.29, 0.6, 0.15, 0.06},       // BT.601, 625 lines
	6:  {0.3127, 0.329, 0.63, 0.34, 0.31, 0.595, 0.155, 0.07},    // BT.601, 525 lines
	9:  {0.3127, 0.329, 0.708, 0.292, 0.17, 0.797, 0.131, 0.046}, // BT.2020
	12: {0.3127, 0.329, 0.68, 0.32, 0.265, 0.69, 0.15, 0.06},     // Display P3
}

func fromCICP(points []byte, colors int) (string, transform, error) {
	name := fmt.Sprintf("cICP %d/%d/%d/%d", points[0], points[1], points[2], points[3])
	var curve func(float64) float64
	switch points[1] {
	case 1, 4, 6, 13, 14, 15: // video and gamma 2.2 are shown as sRGB is
		curve = decode
	case 8:
		curve = func(x float64) float64 { return x }
	}
	primaries, known := cicpPrimaries[points[0]]
	if !known || curve == nil || points[2] != 0 || points[3] != 1 {
		return "", nil, fmt.Errorf("it is HDR, of narrow range or of a rare kind (%s)", name)
	}
	return fromPrimaries(name, curve, primaries, colors)
}

// fromPrimaries derives the matrix to XYZ as SMPTE RP 177 does.
func fromPrimaries(from string, curve func(float64) float64, xy [8]float64, colors int) (string, transform, error) {
	toXYZ := icc.Matrix3{
		{xy[2], xy[4], xy[6]},
		{xy[3], xy[5], xy[7]},
		{1 - xy[2] - xy[3], 1 - xy[4] - xy[5], 1 - xy[6] - xy[7]},
	}
	inverse, err := toXYZ.Inverted()
	if err != nil || xy[1] == 0 {
		return "", nil, errDamaged
	}
	whiteX, whiteZ := xy[0]/xy[1], (1-xy[0]-xy[1])/xy[1]
	scaleR, scaleG, scaleB := inverse.Transform(whiteX, 1, whiteZ)
	adapted := colorconv.NewConvertColor(whiteX, 1, whiteZ, 1)
	return from, func(r, g, b float64) (float64, float64, float64) {
		if colors == 1 {
			return curve(r), curve(g), curve(b)
		}
		return adapted.XYZToLinearRGB(toXYZ.Transform(scaleR*curve(r), scaleG*curve(g), scaleB*curve(b)))
	}, nil
}

// fromICC applies only profiles for RGB.
func fromICC(data []byte, colors int) (string, transform, error) {
	if colors == 1 || len(data) > 20 && (string(data[16:20]) == "GRAY" || string(data[16:20]) == "CMYK") {
		return "", nil, nil
	}
	if !countsFit(data) {
		return "", nil, errDamaged
	}
	profile, err := icc.DecodeProfile(bytes.NewReader(data))
	if err != nil {
		return "", nil, errDamaged
	}
	const blackPoint, clip, mapGamut, optimize = true, false, false, true
	pipeline, err := profile.CreateTransformerToSRGB(icc.RelativeColorimetricRenderingIntent, blackPoint, colors, clip, mapGamut, optimize)
	if err != nil {
		return "", nil, errDamaged
	}
	from := "an unnamed profile"
	if name, _ := profile.Description(); name != "" {
		from = fmt.Sprintf("%.60q", name)
	}
	return from, func(r, g, b float64) (float64, float64, float64) {
		r, g, b = pipeline.Transform(r, g, b)
		return decode(r), decode(g), decode(b)
	}, nil
}

// countsFit checks the counts by which package icc allocates. It trusts them,
// and running out of memory cannot be recovered from. The layout is ICC.1:2010's.
func countsFit(profile []byte) bool {
	const tableAt, entryBytes, mostTags, mostTextBytes = 132, 12, 100, 1 << 24
	number := func(data []byte, at int) int64 {
		if at+4 > len(data) {
			return math.MaxUint32
		}
		return int64(binary.BigEndian.Uint32(data[at:]))
	}
	tags := number(profile, tableAt-4)
	for i := range int(min(tags, mostTags)) {
		offset, size := number(profile, tableAt+i*entryBytes+4), number(profile, tableAt+i*entryBytes+8)
		if offset+size > int64(len(profile)) {
			return false
		}
		tag := profile[offset : offset+size]
		switch string(tag[:min(size, 4)]) {
		case "mluc", "dmnd", "dmdd": // all are read as text in several languages
			if languages := number(tag, 8); languages > size || languages*size > mostTextBytes {
				return false
			}
		case "mft1", "mft2", "mAB ", "mBA ":
			if inputChannels := number(tag, 8) >> 24; inputChannels > 3 {
				return false
			}
			fallthrough
		case "curv":
			for rest, found := tag, true; found; {
				if _, rest, found = bytes.Cut(rest, []byte("curv")); found && number(rest, 4) > size {
					return false
				}
			}
		}
	}
	return tags <= mostTags
}
