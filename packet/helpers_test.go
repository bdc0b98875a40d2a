package packet

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"math/rand/v2"
	"sync"
	"testing"

	"github.com/imgmux/imgmux/metrics"
	"github.com/imgmux/imgmux/samples"
)

// photo is a small picture in colour.
var photo = sync.OnceValue(func() image.Image {
	camera, err := png.Decode(bytes.NewReader(samples.Camera()))
	if err != nil {
		panic(err)
	}
	m := image.NewRGBA(image.Rect(0, 0, 160, 120))
	for y := range 120 {
		for x := range 160 {
			v := camera.(*image.Gray).GrayAt(160+x, 80+y).Y
			m.SetRGBA(x, y, color.RGBA{v, v/2 + uint8(y), v/2 + uint8(x/2), 255})
		}
	}
	return m
})

func send(t testing.TB, o Options) *Sender {
	t.Helper()
	o.Effort = 1
	s, err := NewSender(t.Context(), photo(), &o)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// packets returns those of the given numbers, back to back.
func packets(s *Sender, numbers ...int) (data []byte) {
	for _, i := range numbers {
		data = append(data, s.Packet(i)...)
	}
	return data
}

func upTo(n int) (numbers []int) {
	for i := range n {
		numbers = append(numbers, i)
	}
	return numbers
}

func noise(seed byte, n int) []byte {
	data := make([]byte, n)
	rand.NewChaCha8([32]byte{seed}).Read(data)
	return data
}

func feed(r *Receiver, data []byte) *Receiver {
	in, _ := r.Input("test", "")
	in.Write(data)
	in.Close()
	return r
}

func receive(data []byte) *Receiver { return feed(NewReceiver(&ReceiverOptions{Plain: true}), data) }

func only(t *testing.T, r *Receiver) Picture {
	t.Helper()
	pictures := r.Pictures()
	if len(pictures) != 1 {
		t.Fatalf("%d pictures, want one", len(pictures))
	}
	return pictures[0]
}

func psnrOf(t *testing.T, r *Receiver, id ID) float64 {
	t.Helper()
	m, err := r.Image(t.Context(), id)
	if err != nil {
		t.Fatal(err)
	}
	psnr, err := metrics.PSNR(photo(), m)
	if err != nil {
		t.Fatal(err)
	}
	return psnr
}
