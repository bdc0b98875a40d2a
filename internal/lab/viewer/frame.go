package viewer

import (
	"bytes"
	"context"
	"encoding/json"
	"image"
	"image/png"
	"mime/multipart"
	"slices"

	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/imgmux/imgmux/internal/sys/num"
	"github.com/imgmux/imgmux/wavelet"
)

// longestShown keeps a huge picture within what a browser can draw. Saving is not affected.
const longestShown = 4096

// makeFrame answers with a report and its picture in one form, which browsers can parse.
func (v *Viewer) makeFrame(ctx context.Context, p panel) (*reply, error) {
	a, err := v.receive(ctx, p)
	if err != nil {
		return nil, err
	}
	r := a.report
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	if a.picture != nil {
		var shown image.Image
		if shown, r.Bands = p.render(a); p.subbands {
			r.markBands(a.split.Bands(wavelet.Plane{Width: p.source.Width, Height: p.source.Height}))
		}
		if err := writePicture(form, shown); err != nil {
			return nil, err
		}
	}
	text, err := json.Marshal(r)
	if err != nil {
		return nil, err
	}
	// A bytes.Buffer takes all that it is given.
	form.WriteField("report", string(text))
	form.Close()
	return &reply{contentType: form.FormDataContentType(), body: body.Bytes()}, nil
}

// render returns the picture as the switches ask, and the places of any subbands.
func (p panel) render(a *arrival) (image.Image, []box) {
	showErrors := p.errorMap && p.isSent()
	switch {
	case p.subbands && showErrors:
		return subbandErrors(a.picture, p.source.picture, a.split)
	case p.subbands:
		return subbands(a.picture, a.split)
	case showErrors:
		return errorMap(a.picture, p.source.picture), nil
	}
	return a.picture, nil
}

// markBands moves the marks of segments from their pixels to their coefficients in every band.
// It writes to no slice of r, since those belong to the arrival.
func (r *report) markBands(bands []wavelet.Band) {
	move := func(marks []box) []box {
		moved := []box{}
		for i, band := range bands {
			step, place := 1<<band.Level, r.Bands[i]
			for _, m := range marks {
				at := image.Rect(m[0]/step, m[1]/step, num.CeilDiv(m[0]+m[2], step), num.CeilDiv(m[1]+m[3], step))
				if at = at.Intersect(image.Rect(0, 0, band.Width, band.Height)); !at.Empty() {
					moved = append(moved, boxOf(at.Add(image.Pt(place[0], place[1]))))
				}
			}
		}
		return moved
	}
	r.Corrected, r.Lost = move(r.Corrected), slices.Clone(r.Lost)
	for layer, marks := range r.Lost {
		r.Lost[layer] = move(marks)
	}
}

// shrink scales m down until no side is above longest.
func shrink(m image.Image, longest int) (image.Image, error) {
	switch size := m.Bounds().Size(); {
	case max(size.X, size.Y) <= longest:
		return m, nil
	case size.X >= size.Y:
		return imagefile.Resize(m, longest, 0, int64(size.X)*int64(size.Y))
	default:
		return imagefile.Resize(m, 0, longest, int64(size.X)*int64(size.Y))
	}
}

func writePicture(form *multipart.Writer, m image.Image) error {
	m, err := shrink(m, longestShown)
	if err != nil {
		return err
	}
	part, err := form.CreateFormFile("picture", "frame.png")
	if err != nil {
		return err
	}
	// On loopback, compressing takes longer than sending.
	return (&png.Encoder{CompressionLevel: png.NoCompression}).Encode(part, m)
}
