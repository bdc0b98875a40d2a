package packet

import (
	"errors"
	"slices"
	"sync"
	"testing"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/format/packet1"
)

// forged returns a packet that passes its check, and belongs to a picture that does not exist.
func forged(s *Sender, digest uint32, number int) []byte {
	p := s.source.Packet(number)
	p.Key = packet1.Key{Geometry: p.Geometry, Digest: digest}
	return p.Bytes()
}

func TestPicturesFromSeveralInputsDoNotMix(t *testing.T) {
	colour, grey := send(t, Options{Bytes: 2560}), send(t, Options{Bytes: 2560, Gray: true})
	r := NewReceiver(nil)
	var stations sync.WaitGroup
	for station := range 4 {
		stations.Go(func() {
			feed(r, slices.Concat(packets(colour, station), packets(grey, station, 9+station), packets(colour, 20+station, station)))
			r.Pictures()
		})
	}
	stations.Wait()
	for _, s := range []*Sender{colour, grey} {
		if p, _ := r.Picture(s.ID()); !p.Complete || len(p.Numbers) != 8 || p.Color != (s == colour) {
			t.Errorf("%+v", p)
		}
	}
}

func TestPacketsInOrderSharpenThePictureOneByOne(t *testing.T) {
	s, r := send(t, Options{Bytes: 2560}), NewReceiver(&ReceiverOptions{Plain: true})
	last := 0.0
	for i := range s.Steps()[len(s.Steps())-1].Packets {
		r.AddFrame("", s.Packet(i))
		p, psnr := only(t, r), psnrOf(t, r, s.ID())
		if p.Revision != i+1 || psnr < last {
			t.Errorf("packet %d gives revision %d and %.2f dB after %.2f", i, p.Revision, psnr, last)
		}
		last = psnr
	}
}

func TestAFloodDoesNotPushOutARealPicture(t *testing.T) {
	s, r := send(t, Options{Bytes: 2400, Size: 60, DesignBER: None}), NewReceiver(&ReceiverOptions{MaxBytes: 40_000})
	for i := range s.Len() {
		r.AddFrame("", s.Packet(i))
		for fake := range 10 {
			r.AddFrame("", forged(s, uint32(10*i+fake), 0))
		}
	}
	if p, _ := r.Picture(s.ID()); !p.Complete || len(r.Pictures()) > 40 {
		t.Errorf("%d pictures are held; the real one is %+v", len(r.Pictures()), p)
	}
	if _, err := r.Image(t.Context(), s.ID()+1); err != ErrUnknown {
		t.Errorf("a picture that is not held gives %v", err)
	}
}

func TestAPictureBeyondTheLimitIsRefused(t *testing.T) {
	s := send(t, Options{Bytes: 1000})
	r := feed(NewReceiver(&ReceiverOptions{MaxPixels: 1000}), packets(s, 0, 1, 2))
	if _, err := r.Image(t.Context(), s.ID()); !errors.Is(err, codec.ErrTooLarge) || !errors.Is(only(t, r).Err, codec.ErrTooLarge) {
		t.Errorf("the error is %v", err)
	}
}
