package viewer

import (
	"testing"

	"github.com/imgmux/imgmux/codec"
)

func TestOnlyFramesThatCanImproveAreDrafts(t *testing.T) {
	s := startSmallSite(t)
	sent := sampleIMX(t)
	sound, cut := s.upload("sound", sent).ID, s.upload("cut", sent[:len(sent)-500]).ID
	for query, want := range map[string]string{
		"scheme=mux&ber=0.005&repair":      "quick repair",
		"scheme=huffman&ber=0.005&repair":  "quick repair",
		"scheme=mux&ber=0.005":             "",
		"scheme=mux&ber=0&repair":          "",
		"scheme=mux-fec&ber=0":             "draft",
		"scheme=jpeg-fec&ber=0.005&repair": "",
		"scheme=original&repair":           "",
		"repair&source=" + sound:           "",
		"repair&source=" + cut:             "quick repair",
	} {
		if r, _ := s.frame(query + "&draft"); r.Draft != want {
			t.Errorf("%s gives a frame marked %q, want %q", query, r.Draft, want)
		}
	}
}

func TestQuickRepairGivesWayToTheFullOne(t *testing.T) {
	s := startSmallSite(t)
	const query = "scheme=mux&ber=0.005&repair"
	received := s.ask("received", query).body
	// Once the full frame is made, it also answers for a draft.
	for _, c := range []struct {
		asked  string
		effort int
	}{{"&draft", 1}, {"", 0}, {"&draft", 0}} {
		want, err := codec.DecodeBytes(t.Context(), received, &codec.DecodeOptions{Effort: c.effort})
		check(t, err)
		if r, m := s.frame(query + c.asked); !samePixels(t, m, want.Image) || (r.Draft != "") != (c.effort == 1) {
			t.Errorf("%q is marked %q, and should be the picture of effort %d", c.asked, r.Draft, c.effort)
		}
	}
}

func TestFullRepairsDoNotStopTheSlider(t *testing.T) {
	s := startSmallSite(t)
	for range cap(s.decoding.working) {
		s.decoding.working <- struct{}{}
	}
	if r, _ := s.frame("scheme=mux&ber=0.01&repair&draft"); r.PSNR == "" {
		t.Errorf("got %+v", r)
	}
}
