package viewer

import (
	"bytes"
	"fmt"
	"image"
	"image/png"
	"mime"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/muxfec2"
	"github.com/imgmux/imgmux/internal/format/packet1"
	"github.com/imgmux/imgmux/internal/link/kiss"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/imgmux/imgmux/internal/station"
)

// What a panel saves as received must open again as the picture that it showed.
func TestSavedReceptionsOpenAgain(t *testing.T) {
	s := startSmallSite(t)
	for query, name := range map[string]string{
		"scheme=mux&ebn0=6":                       "camera-mux-ebn06-seed1.imx",
		"scheme=mux-fec&ebn0=3&soft":              "camera-mux-fec-ebn03-soft-seed1.f32",
		"scheme=mux-fec&ebn0=14&fading=16&soft":   "camera-mux-fec-ebn014-fading16-soft-seed1.f32",
		"scheme=packets&loss=0.4&packet-size=100": "camera-packets-loss0.4-seed1.packets",
		"scheme=hybrid&snr=8&ratio=1/4":           "camera-hybrid-snr8-seed1.cf32",
		"scheme=mux-fec&snr=6&ratio=1/4":          "camera-mux-fec-snr6-qpsk-seed1.f32",
		"scheme=packets&ebn0=5&soft":              "camera-packets-ebn05-soft-seed1.f32",
	} {
		r, shown := s.frame(query + "&effort=1")
		saved := s.ask("received", query+"&effort=1").want(t, http.StatusOK, "")
		_, parameters, _ := mime.ParseMediaType(saved.header.Get("Content-Disposition"))
		if parameters["filename"] != name || !r.Saves || strings.HasPrefix(r.Damage, "0 ") {
			t.Errorf("%s is saved as %q, want %q; its report is %+v", query, parameters["filename"], name, r)
		}
		if _, opened := s.frame("source=" + s.upload(name, saved.body).ID); !samePixels(t, opened, shown) {
			t.Errorf("%s opens as another picture", name)
		}
	}
}

func TestReceivedSymbolsTellTheirSNR(t *testing.T) {
	s := startSmallSite(t)
	r, _ := s.frame("source=" + s.upload("rx", s.ask("received", "scheme=hybrid&snr=8&ratio=1/4&effort=1").body).ID)
	var snr float64
	fmt.Sscan(r.Facts[0].Value, &snr)
	if snr < 7 || snr > 9 || r.Rate != "ratio 1/4" || !strings.HasPrefix(r.Damage, "Base whole") {
		t.Errorf("got %+v", r)
	}
}

func TestADeepReceptionIsSavedAtItsDepth(t *testing.T) {
	deep := image.NewGray16(image.Rect(0, 0, 16, 16))
	for i := range deep.Pix {
		deep.Pix[i] = uint8(7 * i)
	}
	for _, scheme := range []*format.Scheme{muxfec2.Scheme, packet1.Scheme} {
		o, err := scheme.Resolve(format.Options{Lossless: true})
		check(t, err)
		encoded, err := scheme.Encode(t.Context(), deep, o)
		check(t, err)
		saved, err := png.Decode(bytes.NewReader(startSite(t, "deep", encoded.Signal.Stored(), Limits{}).ask("picture", "").body))
		check(t, err)
		if got, isDeep := saved.(*image.Gray16); !isDeep || !bytes.Equal(got.Pix, deep.Pix) {
			t.Errorf("%s is saved with other samples, as %T", scheme.Name, saved)
		}
	}
}

func TestRawReceptionSaysHowItStood(t *testing.T) {
	text := []byte("modem ready\n0110")
	for _, b := range sampleIMX(t) {
		text = fmt.Appendf(text, "%08b\n", ^b)
	}
	r, m := startSite(t, "modem.log", text, Limits{}).frame("")
	if how := r.Facts[0]; m.Bounds().Dx() != 128 || how.Name != "Received as" || !strings.Contains(how.Value, "inverted") {
		t.Errorf("got %+v", r)
	}
}

func TestSearchHasLimits(t *testing.T) {
	if testing.Short() {
		t.Skip("it searches megabytes of noise")
	}
	s := startSmallSite(t)
	packets := s.ask("sent", "scheme=packets&effort=1").body
	silence := make([]byte, headerSearchBytes)
	s.post("late", slices.Concat(silence, sampleIMX(t))).want(t, http.StatusUnprocessableEntity, "within its first 4 MiB")
	// Once a packet is sighted, the rest may come later.
	if r, _ := s.frame("source=" + s.upload("long", slices.Concat(packets[:512], silence, packets[512:])).ID); r.Damage != "Complete" {
		t.Errorf("got %+v", r)
	}
}

func TestPacketsOfSeveralPictures(t *testing.T) {
	s := startSmallSite(t)
	packetsOf := func(options string) [][]byte {
		return slices.Collect(slices.Chunk(s.ask("sent", "scheme=packets&effort=1&packet-size=64&"+options).body, 64))
	}
	few, many := packetsOf("bpp=2&max-loss=0.2")[:4], packetsOf("bpp=1")[:20]
	from, err := kiss.ParseCallsign("N0CALL")
	check(t, err)
	var heard []byte
	for _, p := range slices.Concat(few, many) {
		heard = append(heard, station.Route{From: from}.Frame(p)...)
	}

	opened := s.upload("heard.kiss", heard)
	r, m := s.frame("repair&source=" + opened.ID)
	if m.Bounds() != image.Rect(0, 0, 128, 128) || !strings.Contains(fmt.Sprint(opened.Notices), "of 2 pictures") {
		t.Errorf("opened %+v", opened)
	}
	if !strings.Contains(r.Damage, "would complete it") || !slices.Contains(r.Facts, fact{Name: "From", Value: "N0CALL"}) {
		t.Errorf("got %+v", r)
	}
	s.post("few.packets", bytes.Join(few, nil)).want(t, http.StatusUnprocessableEntity, "4 packets of a picture")
	startSite(t, "dot", []byte("P1 1 1 0"), Limits{Options: imagefile.Options{MaxPixels: 100}}).post("large", heard).want(t, http.StatusUnprocessableEntity, "--max-pixels")
}
