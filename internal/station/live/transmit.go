package live

import (
	"encoding/json"
	"net/http"
	"strconv"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/sound"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/imgmux/imgmux/internal/station"
	"github.com/imgmux/imgmux/internal/sys/localpage"
	"golang.org/x/sync/semaphore"
)

const (
	mostPictureBytes = 64 << 20
	// A picture is shrunk to 768×512 for 30 seconds, and in proportion for others. More
	// pixels would arrive no sharper, and take every receiver longer.
	pixelsPerSecond = 768 * 512 / 30.0
	mostPixels      = 2048 * 1536
	// exactPSNR stands for infinity, which JSON lacks.
	exactPSNR = 99
)

// A transmitter makes the sound of a picture that the page posts.
type transmitter struct {
	turn *semaphore.Weighted // of one, and is taken before the picture is read
}

// transmissionFacts go in a header of the response, whose body is the WAV.
type transmissionFacts struct {
	Width     int        `json:"width"`
	Height    int        `json:"height"`
	Forecasts []forecast `json:"forecasts"`
}

type forecast struct {
	SNR  float64 `json:"snr_db"`
	PSNR float64 `json:"psnr"`
}

func (t transmitter) serve(w http.ResponseWriter, r *http.Request) (err error) {
	o := sound.Scheme.Defaults()
	o.Callsign = r.URL.Query().Get("callsign")
	if o.Seconds, err = strconv.ParseFloat(r.URL.Query().Get("seconds"), 64); err != nil {
		return &format.OptionError{Field: format.Seconds.Field, Reason: "must be a number"}
	}
	if err := sound.Scheme.Validate(o); err != nil {
		return err
	}
	if err := t.turn.Acquire(r.Context(), 1); err != nil {
		return err
	}
	defer t.turn.Release(1)
	file, err := localpage.ReadBody(w, r, mostPictureBytes)
	if err != nil {
		return err
	}
	picture, err := imagefile.Decode(file, imagefile.DefaultMaxPixels)
	if err != nil {
		return err
	}
	fitted, err := station.Shrink(picture.Image, min(o.Seconds*pixelsPerSecond, mostPixels))
	if err != nil {
		return err
	}
	encoded, err := sound.Scheme.Encode(r.Context(), fitted, o)
	if err != nil {
		return err
	}
	facts := transmissionFacts{Width: encoded.Info.Width, Height: encoded.Info.Height, Forecasts: []forecast{}}
	for _, f := range encoded.Forecasts {
		facts.Forecasts = append(facts.Forecasts, forecast{f.SNR, min(f.PSNR, exactPSNR)})
	}
	header, err := json.Marshal(facts)
	if err != nil {
		return err
	}
	w.Header().Set("Imgmux-Facts", string(header))
	localpage.Send(w, "audio/wav", encoded.Signal.Stored())
	return nil
}
