package viewer

import (
	"fmt"
	"net/http"
	"os"
	"sync"
	"testing"

	"github.com/imgmux/imgmux/internal/imagefile"
	"github.com/imgmux/imgmux/samples"
)

// BenchmarkSlider times one step of the slider with a 512×512 picture: the
// frames of the paper's three schemes, asked for at once over HTTP as the page does.
func BenchmarkSlider(b *testing.B) {
	data, err := os.ReadFile("../../samples/coffee.png")
	check(b, err)
	coffee, err := imagefile.Decode(data, 0)
	check(b, err)
	square, err := imagefile.Resize(coffee.Image, 512, 512, 0)
	check(b, err)

	for _, picture := range []struct {
		name string
		data []byte
	}{{"grey", samples.Camera()}, {"colour", pngOf(b, square)}} {
		s := startSite(b, picture.name, picture.data, Limits{})
		for _, query := range []string{"ber=0.001", "ber=0.0001&repair", "ber=0.001&repair", "ber=0.05&repair"} {
			b.Run(picture.name+"/"+query, func(b *testing.B) {
				moveSlider(s, query) // fills the cache
				for seed := 0; b.Loop(); seed++ {
					moveSlider(s, fmt.Sprintf("%s&seed=%d", query, seed))
				}
			})
		}
	}
}

func moveSlider(s *site, query string) {
	var panels sync.WaitGroup
	for _, scheme := range []string{"mux", "huffman", "flc"} {
		panels.Go(func() { s.ask("frame", query+"&scheme="+scheme).want(s.t, http.StatusOK, "PNG") })
	}
	panels.Wait()
}
