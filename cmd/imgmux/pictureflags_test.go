package main

import "testing"

func TestEveryReaderOfPicturesHasTheirFlags(t *testing.T) {
	tagged := contentsOf(t, "../../internal/picture/imagefile/testdata/profiles/display-p3.tif")
	enterWorkspace(t)
	putFile(t, "p3.tif", tagged)
	putFile(t, "numbers.ppm", []byte("P3 1 1 255 200 100 50"))
	putFile(t, "sensor.pgm", []byte("P2 2 2 65535 100 200 300 400"))

	wantMentions(t, mustRunLine(t, "psnr p3.tif numbers.ppm").stderr, `p3.tif: colours are converted from "Display P3"`)
	wantMentions(t, mustRunLine(t, "psnr p3.tif numbers.ppm --ignore-profile").stdout, "exact")
	wantMentions(t, mustRunLine(t, "encode sensor.pgm").stderr, "100 to 400 is stretched", "--range")
	for _, line := range []string{"encode sensor.pgm", "send sensor.pgm --bytes 2000", "psnr sensor.pgm sensor.pgm", "compare sensor.pgm --schemes flc --trials 1 --ber 0"} {
		wantMentions(t, mustRunLine(t, line+" --range 0:1023").stderr, "0 to 1023 is stretched")
	}
	for _, command := range []string{"encode", "send", "psnr", "compare", "view"} {
		mustFail(t, exitUsage, "LOW:HIGH", command, "sensor.pgm", "--ignore-profile", "--range", "9:1")
	}
}
