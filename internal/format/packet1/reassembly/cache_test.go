package reassembly

import (
	"testing"

	"github.com/imgmux/imgmux/internal/format/packet1"
	"github.com/imgmux/imgmux/internal/format/packet1/envelope"
)

const needed = 20

// candidate returns a packet that no test decodes.
func candidate(id uint64, number int, confirmed bool) Candidate {
	geometry := packet1.Geometry{Mode: envelope.Mode{Size: 256}, Needed: needed, Ratio: 32}
	return Candidate{Packet: packet1.Packet{Key: packet1.Key{Geometry: geometry}, Number: number}, ID: id, Confirmed: confirmed}
}

func TestASecondPacketConfirmsTheFirst(t *testing.T) {
	c := NewCache(DefaultMaxBytes, 1)
	for i, step := range []struct{ number, accepted, fresh int }{{3, 0, 0}, {3, 0, 0}, {4, 2, 2}, {5, 1, 1}, {3, 1, 0}} {
		accepted, fresh := c.Add(candidate(1, step.number, false)), 0
		for _, a := range accepted {
			if a.New {
				fresh++
			}
		}
		if len(accepted) != step.accepted || fresh != step.fresh {
			t.Errorf("step %d: %d accepted, %d new", i, len(accepted), fresh)
		}
	}
}

func TestPicturesInTurnLoseLittleMoreThanTheSurplus(t *testing.T) {
	const room = 100
	const maxBytes = room * (pictureOverhead + needed*(3*256+packetOverhead))
	for _, burst := range []int{1, 4} {
		for _, pictures := range []uint64{room, room + 1, 2 * room, 8 * room} {
			c := NewCache(maxBytes, 1)
			for first := 0; first < needed; first += burst {
				for id := range pictures {
					for number := first; number < first+burst; number++ {
						c.Add(candidate(id, number, true))
						if c.Trim(); c.bytes > maxBytes {
							t.Fatalf("%d bytes are held", c.bytes)
						}
					}
				}
			}
			whole := 0
			for _, p := range c.Pictures() {
				if p.Len() == needed {
					whole++
				}
			}
			if whole < room*9/10 {
				t.Errorf("of %d pictures in bursts of %d, %d are whole", pictures, burst, whole)
			}
		}
	}
}

func TestUnconfirmedPicturesInTurnAreAllConfirmedInTheEnd(t *testing.T) {
	const pictures = maxUnconfirmedBytes/(256+candidateOverhead) + 100
	c := NewCache(DefaultMaxBytes, 1)
	for number, want := range []int{0, pictures - 101, pictures - 101, pictures} {
		for id := range uint64(pictures) {
			if c.Add(candidate(id, number, false)); c.unconfirmedBytes > maxUnconfirmedBytes {
				t.Fatalf("%d bytes are held back", c.unconfirmedBytes)
			}
		}
		if len(c.pictures) < want {
			t.Errorf("round %d confirms %d of %d pictures", number, len(c.pictures), pictures)
		}
	}
}

func TestEvictedPicturesDisplaceSilentOnes(t *testing.T) {
	c := NewCache(20*needed*1000, 1)
	add := func(id uint64, number int) {
		c.Add(candidate(id, number, true))
		c.Trim()
	}
	for id := range uint64(600) {
		add(id, 0)
	}
	for number := range needed {
		add(0, 1+number)
		add(1, 1+number)
	}
	for id := range uint64(2) {
		if p := c.Picture(id); p == nil || p.Len() < needed-1 {
			t.Errorf("picture %d is %+v", id, p)
		}
	}
}

func TestOnePictureIsBounded(t *testing.T) {
	c := NewCache(10*(256+packetOverhead), 1)
	for number := range 100 {
		c.Add(candidate(1, number, true))
	}
	if got := c.Picture(1).Len(); got != 10 {
		t.Errorf("it has %d packets", got)
	}
}
