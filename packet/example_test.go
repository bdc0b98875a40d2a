package packet_test

import (
	"bytes"
	"context"
	"fmt"
	"image/png"
	"log"

	"github.com/imgmux/imgmux/packet"
	"github.com/imgmux/imgmux/samples"
)

// A link loses every other packet, and puts stray bytes between the rest.
func Example() {
	ctx := context.Background()
	picture, err := png.Decode(bytes.NewReader(samples.Camera()))
	if err != nil {
		log.Fatal(err)
	}
	sender, err := packet.NewSender(ctx, picture, &packet.Options{Bytes: 5120, Effort: 1})
	if err != nil {
		log.Fatal(err)
	}

	receiver := packet.NewReceiver(nil)
	modem, err := receiver.Input("modem", "")
	if err != nil {
		log.Fatal(err)
	}
	defer modem.Close()
	for round := range 2 {
		for i := 0; i < sender.Len(); i += 2 {
			modem.Write([]byte("stray"))
			modem.Write(sender.Packet(round*sender.Len() + i))
		}
		for _, p := range receiver.Pictures() {
			m, err := receiver.Image(ctx, p.ID)
			if err != nil {
				log.Fatal(err)
			}
			fmt.Printf("%d packets give %v pixels; %d more would complete them\n", len(p.Numbers), m.Bounds().Size(), p.Missing)
		}
	}
	// Output:
	// 10 packets give (512,512) pixels; 3 more would complete them
	// 20 packets give (512,512) pixels; 0 more would complete them
}

// Labels arrive with the first picture.
func ExampleLabels() {
	picture, err := png.Decode(bytes.NewReader(samples.Camera()))
	if err != nil {
		log.Fatal(err)
	}
	labels := packet.Labels{
		Number: new(417), Caption: "Above the clouds",
		Position: &packet.Position{Latitude: 52.25, Longitude: -1.5, Altitude: new(24310.0)},
	}
	sender, err := packet.NewSender(context.Background(), picture, &packet.Options{Bytes: 5120, Effort: 1, Labels: labels})
	if err != nil {
		log.Fatal(err)
	}

	receiver := packet.NewReceiver(nil)
	receiver.AddFrame("radio", sender.Packet(7))
	receiver.AddFrame("radio", sender.Packet(12))
	fmt.Println(receiver.Pictures()[0].Labels)
	// Output: number 417, at 52.25,-1.5, 24310 m, "Above the clouds"
}
