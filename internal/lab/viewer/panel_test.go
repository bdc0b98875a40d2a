package viewer

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"net/http"
	"net/http/httptest"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/format/hybrid"
	"github.com/imgmux/imgmux/internal/lab/catalog"
	"github.com/imgmux/imgmux/internal/lab/experiment"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/metrics"
	"github.com/imgmux/imgmux/noise"
)

func samePixels(t *testing.T, a, b image.Image) bool {
	t.Helper()
	mse, err := metrics.MSE(a, b)
	check(t, err)
	return mse == 0
}

// The page must show, and save, what the library gives for the same settings.
func TestPanelIsTheRealCodec(t *testing.T) {
	s := startSmallSite(t)
	options := &codec.Options{Scheme: codec.Mux, LFBits: 6, HFBits: 3, SyncLines: 8, CodewordBits: 12, MaxPrime: 3}
	encoded, err := codec.EncodeBytes(t.Context(), s.first.picture, options)
	check(t, err)
	received := slices.Clone(encoded.Data)
	flipped, err := noise.BSC{BER: 0.002}.Corrupt(received, 8*len(received), 7)
	check(t, err)

	for repair, plain := range map[string]bool{"": true, "&repair=on": false} {
		query := "scheme=mux&lf-bits=6&hf-bits=3&sync-lines=8&codeword-bits=12&max-prime=3&ber=0.002&seed=7" + repair
		decoded, err := codec.DecodeBytes(t.Context(), received, &codec.DecodeOptions{Plain: plain})
		check(t, err)
		psnr, _ := metrics.PSNR(s.first.picture, decoded.Image)
		ssim, _ := metrics.SSIM(s.first.picture, decoded.Image)
		lost := decoded.Damage.LostSegments()
		want := fmt.Sprintf("%.2f bpp; %.1f dB; %.3f; %d errors, %d of 16 segments damaged; %[5]d",
			float64(8*len(received))/(128*128), psnr, ssim, flipped, lost)

		r, shown := s.frame(query)
		if got := fmt.Sprintf("%s; %s; %s; %s; %d", r.Rate, r.PSNR, r.SSIM, r.Damage, len(r.Lost[0])); got != want {
			t.Errorf("%s reports %q, want %q", query, got, want)
		}
		saved, err := png.Decode(bytes.NewReader(s.ask("picture", query+"&errors=on").body))
		check(t, err)
		if !samePixels(t, shown, decoded.Image) || !samePixels(t, saved, decoded.Image) {
			t.Errorf("%s shows or saves another picture than the decoder's", query)
		}
		if !bytes.Equal(s.ask("sent", query).body, encoded.Data) || !bytes.Equal(s.ask("received", query).body, received) {
			t.Errorf("%s saves other files than those of the encoder and the channel", query)
		}
	}
}

func TestEverySchemeInEveryView(t *testing.T) {
	s := startSmallSite(t)
	colour := image.NewRGBA(image.Rect(0, 0, 1, 37))
	for y := range 37 {
		colour.Set(0, y, color.RGBA{uint8(6 * y), 40, 200, 255})
	}
	for _, opened := range []source{*s.first, s.upload("thin.png", pngOf(t, colour))} {
		for _, scheme := range append(offeredSchemes().Names(), original) {
			for _, view := range []string{"", "&errors=on", "&subbands=on", "&errors=on&subbands=on"} {
				budget := 2 + 40_000/(opened.Width*opened.Height)
				query := fmt.Sprintf("source=%s&scheme=%s&ber=0.001&bpp=%d%s", opened.ID, scheme, budget, view)
				if scheme == hybrid.Scheme.Name {
					query = fmt.Sprintf("source=%s&scheme=%s&snr=20&symbols=1000%s", opened.ID, scheme, view)
				}
				r, m := s.frame(query)
				if m == nil || m.Bounds() != image.Rect(0, 0, opened.Width, opened.Height) {
					t.Fatalf("%s gives no picture of the right size: %+v", query, r)
				}
				if (len(r.Bands) > 0) != strings.Contains(view, "subbands") {
					t.Errorf("%s has %d bands", query, len(r.Bands))
				}
			}
		}
	}
}

func TestBudgetAndDesignBERReachTheEncoder(t *testing.T) {
	s := startSmallSite(t)
	for designBER, want := range map[string]float64{"0": codec.NoParity, "0.02": 0.02} {
		encoded, err := codec.EncodeBytes(t.Context(), s.first.picture, &codec.Options{BPP: 1.5, DesignBER: want})
		check(t, err)
		if !bytes.Equal(s.ask("sent", "scheme=mux-fec&bpp=1.5&design-ber="+designBER).body, encoded.Data) {
			t.Errorf("design BER %s: not the encoder's file", designBER)
		}
	}
}

func TestEncodingIsCached(t *testing.T) {
	s := startSmallSite(t)
	encode := func(query string) *experiment.File {
		values, _ := url.ParseQuery(query)
		settings, err := parseSettings(values)
		check(t, err)
		file, err := s.encode(t.Context(), panel{source: s.first, settings: settings})
		check(t, err)
		return file
	}
	file := encode("scheme=huffman&ber=0.1")
	if encode("scheme=huffman&ber=0.2&seed=9&repair=on&bpp=3&codeword-bits=10") != file {
		t.Error("settings that Huffman's encoder does not use made it run again")
	}
	if encode("scheme=huffman&lf-bits=5") == file {
		t.Error("another quantiser gave the old file")
	}
}

func TestStaleRequestStopsDecoding(t *testing.T) {
	s := startSmallSite(t)
	p, err := s.findPanel(url.Values{"source": {s.first.ID}, "scheme": {"mux"}})
	check(t, err)
	p.file, err = s.encode(t.Context(), p)
	check(t, err)
	stale, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := s.makeFrame(stale, p); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled frame: %v", err)
	}
}

func TestSlowEncodersDoNotStopTheSlider(t *testing.T) {
	s := startSmallSite(t)
	s.frame("scheme=mux")
	for range cap(s.encoding.working) {
		s.encoding.working <- struct{}{}
	}
	if r, _ := s.frame("scheme=mux&ber=0.01"); r.PSNR == "" {
		t.Errorf("got %+v", r)
	}
}

func TestLostHeaderGivesAReportWithoutPicture(t *testing.T) {
	s := startSmallSite(t)
	r, m := s.frame("scheme=mux&ber=0.5")
	if m != nil || !strings.Contains(r.Failure, "destroyed even the header") || r.Rate == "" || r.PSNR != "" {
		t.Errorf("at BER 0.5: %+v", r)
	}
	s.ask("picture", "scheme=mux&ber=0.5").want(t, http.StatusUnprocessableEntity, "No picture")
}

func TestABaselineGetsNoFalseFacts(t *testing.T) {
	s := startSmallSite(t)
	if r, _ := s.frame("scheme=jpeg-fec&ber=0.5"); !strings.Contains(r.Failure, "destroyed even the header") {
		t.Errorf("at BER 0.5: %+v", r)
	}
	if r, m := s.frame("scheme=jpeg-fec&ber=0.01&design-ber=0"); m == nil || slices.Contains(r.Facts, fact{Name: "Estimated BER", Value: "0"}) {
		t.Errorf("without parity: %+v", r)
	}
	if r, _ := s.frame("scheme=jpeg-fec&design-ber=0.0125"); !slices.Contains(r.Facts, fact{Name: "Design BER", Value: "0.0125"}) {
		t.Errorf("the facts are %v", r.Facts)
	}
}

func TestReceivedFileShowsItsDamage(t *testing.T) {
	sent := sampleIMX(t)
	s := startSite(t, "sound.imx", sent, Limits{})
	if r, _ := s.frame(""); r.Damage != "No errors found" || len(r.Lost[0]) != 0 || r.PSNR != "" {
		t.Errorf("a sound file: %+v", r)
	}

	cut := s.upload("no extension", sent[:len(sent)-1000])
	r, m := s.frame("repair=on&source=" + cut.ID)
	if !cut.IMX || m.Bounds().Dx() != 128 || !strings.HasPrefix(r.Damage, "Errors found") || len(r.Lost[0]) == 0 {
		t.Errorf("a truncated file: %+v, %+v", cut, r)
	}
	if !slices.Contains(r.Facts, fact{Name: "Cut off the end", Value: "1,000 bytes"}) {
		t.Errorf("a truncated file's facts: %v", r.Facts)
	}
}

func TestBadSettingsNameTheirCause(t *testing.T) {
	s := startSmallSite(t)
	for query, cause := range map[string]string{
		"scheme=morse":                   "morse",
		"scheme=mux&ber=0.7":             "0.7",
		"scheme=mux&ber=NaN":             `“Bit error rate” is "NaN"`,
		"scheme=mux&loss=0.1":            "mux sends no packets",
		"scheme=mux&ber=0.1&ebn0=3":      "not both",
		"scheme=mux&ber=0.1&soft":        "needs “Eb/N0”",
		"scheme=mux&ebn0=loud":           `“Eb/N0” is "loud"`,
		"scheme=packets&packet-size=9":   "“Packet bytes” is 9",
		"scheme=avif":                    "starts no other program",
		"scheme=mux&seed=-1":             `“Seed” is "-1"`,
		"scheme=mux&levels=0":            "“Wavelet levels” is 0",
		"scheme=original&levels=4":       "“Wavelet levels” is 4",
		"scheme=mux&levels=1.5":          `“Wavelet levels” is "1.5"`,
		"scheme=mux&burst=-2":            "“Bit error rate” and “Burst bits”",
		"scheme=packets&loss=1&burst=.5": "“Packet loss” and “Burst packets”",
		"scheme=mux&codeword-bits=3":     "“Word bits” is 3",
		"scheme=flc&hf-bits=99":          "“HF bits” is 99",
		"scheme=mux-fec&bpp=0":           "“Budget” is 0",
		"scheme=mux-fec&bpp=0.0001":      "too small",
		"scheme=mux-fec&design-ber=0.3":  "“Design BER” is 0.3",
	} {
		s.ask("frame", query).want(t, http.StatusUnprocessableEntity, cause)
	}
	s.ask("sent", "scheme=jpeg-fec").want(t, http.StatusUnprocessableEntity, "no .imx file")
}

func TestErrorsNameControlsAsThePageDoes(t *testing.T) {
	html, err := page.ReadFile("page/index.html")
	check(t, err)
	for _, option := range catalog.Params {
		if bytes.Contains(html, []byte(`name="`+option.Flag+`"`)) && !bytes.Contains(html, []byte("<label>"+option.Label)) {
			t.Errorf("the control for %s is not labelled %q", option.Flag, option.Label)
		}
	}
}

func FuzzFrameQuery(f *testing.F) {
	f.Add("scheme=mux&ber=0.01&burst=32&mux-code=binary&hf-code=arith&levels=3&repair&subbands")
	f.Add("scheme=mux-fec&bpp=100&design-ber=0&errors&subbands")
	f.Add("scheme=packets&bpp=9000&loss=0.3&burst=2&design-loss=0&draft")
	f.Add("scheme=huffman&ebn0=-3&fading=7&soft&repair&draft")
	f.Add("scheme=original&levels=99999&subbands&seed=x")
	v, err := New("tiny", []byte("P2 3 2 255 0 50 100 150 200 250\n"), Limits{})
	check(f, err)
	handler := v.handler()
	f.Fuzz(func(t *testing.T, query string) {
		request := httptest.NewRequest("GET", "http://127.0.0.1/api/frame", nil)
		request.URL.RawQuery = "source=" + v.first.ID + "&" + query
		got := httptest.NewRecorder()
		handler.ServeHTTP(got, request)
		if got.Code != http.StatusOK && got.Code != http.StatusUnprocessableEntity || got.Body.Len() < 5 {
			t.Errorf("%d %q", got.Code, got.Body)
		}
	})
}

func TestSymbolsAreSavedAsTheEncoderAndTheChannelMakeThem(t *testing.T) {
	s := startSmallSite(t)
	o := hybrid.Scheme.Defaults()
	o.Ratio = 1.0 / 6
	encoded, err := hybrid.Scheme.Encode(t.Context(), s.first.picture, o)
	check(t, err)
	received, err := noise.ComplexAWGN{SNR: 7, FadingBlock: 900}.Transmit(encoded.Signal.(signal.Symbols), 5)
	check(t, err)
	const query = "snr=7&fading=900&seed=5&ratio=1/6&bpp=3&modulation=16qam&scheme="
	got := s.ask("received", query+"hybrid")
	if !bytes.Equal(s.ask("sent", query+"hybrid").body, encoded.Signal.Stored()) || !bytes.Equal(got.body, signal.Symbols(received).Stored()) {
		t.Error("the files are not those of the encoder and the channel")
	}
	if name := got.header.Get("Content-Disposition"); !strings.HasSuffix(name, "camera-hybrid-fading900-snr7-seed5.cf32") {
		t.Errorf("got %s", name)
	}
	if bytes, most := len(s.ask("sent", query+"mux-fec").body), 128*128/6*4/8; bytes > most || bytes < most*9/10 {
		t.Errorf("mux-fec sends %d bytes where %d fit", bytes, most)
	}
	for query, cause := range map[string]string{
		"scheme=hybrid&ber=0":               "needs “SNR”",
		"scheme=hybrid&snr=0&fading=0.5":    "“Fade symbols”",
		"scheme=hybrid&snr=0&ratio=1/9000":  "“Bandwidth ratio”",
		"scheme=bound&snr=0":                "is for imgmux compare",
		"scheme=hybrid&snr=0&ratio=99":      "too many symbols",
		"scheme=hybrid&snr=0&ratio=1/0":     "must be a number",
		"scheme=mux-fec&snr=0&ratio=1/9000": "“Bandwidth ratio” is too small",
		"scheme=mux&snr=0&modulation=7qam":  "must be bpsk",
	} {
		s.ask("frame", query).want(t, http.StatusUnprocessableEntity, cause)
	}
}
