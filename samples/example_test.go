package samples_test

import (
	"bytes"
	"fmt"
	"image/png"
	"log"

	"github.com/imgmux/imgmux/samples"
)

func ExampleCamera() {
	picture, err := png.Decode(bytes.NewReader(samples.Camera()))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(picture.Bounds())
	// Output: (0,0)-(512,512)
}
