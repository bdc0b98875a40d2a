package viewer

import (
	"fmt"
	"net/http"
	"os"
	"sync"
	"testing"
	"time"

	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/imgmux/imgmux/internal/sys/cputime"
	"github.com/imgmux/imgmux/samples"
)

// benchmarkSites runs measure with a grey and a colour picture of 512×512.
func benchmarkSites(b *testing.B, measure func(*testing.B, *site)) {
	data, err := os.ReadFile("../../../samples/coffee.png")
	check(b, err)
	coffee, err := imagefile.Decode(data, 0)
	check(b, err)
	square, err := imagefile.Resize(coffee.Image, 512, 512, 0)
	check(b, err)
	b.Run("grey", func(b *testing.B) { measure(b, startSite(b, "camera.png", samples.Camera(), Limits{})) })
	b.Run("colour", func(b *testing.B) { measure(b, startSite(b, "coffee.png", pngOf(b, square), Limits{})) })
}

var benchmarkSteps = []struct {
	ber    float64
	repair bool
}{{0.005, false}, {0.0005, true}, {0.005, true}, {0.05, true}}

// BenchmarkSliderInServer times the server's share of one step of the slider:
// the frames of the paper's three schemes, asked for at once as the page does.
func BenchmarkSliderInServer(b *testing.B) {
	benchmarkSites(b, func(b *testing.B, s *site) {
		for _, step := range benchmarkSteps {
			query := fmt.Sprintf("ber=%g&draft", step.ber)
			if step.repair {
				query += "&repair"
			}
			b.Run(fmt.Sprintf("ber=%g,repair=%t", step.ber, step.repair), func(b *testing.B) {
				askPaperSchemes(s, query) // fills the cache
				var used time.Duration
				for seed := 0; b.Loop(); seed++ {
					used += cputime.Of(func() { askPaperSchemes(s, fmt.Sprintf("%s&seed=%d", query, seed)) })
				}
				b.ReportMetric(1000*used.Seconds()/float64(b.N), "cpu-ms/op")
			})
		}
	})
}

func askPaperSchemes(s *site, query string) {
	var panels sync.WaitGroup
	for _, scheme := range []string{"mux", "huffman", "flc"} {
		panels.Go(func() { s.ask("frame", query+"&scheme="+scheme).want(s.t, http.StatusOK, "PNG") })
	}
	panels.Wait()
}
