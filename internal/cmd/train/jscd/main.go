// Jscd sends pictures through noise, decodes them jointly, and writes the lessons that fit.py fits
// the nets of internal/estimate/jscd to. Or it measures a set of weights. ../README.md gives the recipe.
//
//	jscd [-weights FILE] [-sheets N] [-held-out] -out DIR FOLDER...
//	jscd [-weights FILE] [-sheets N] -held-out FOLDER...
package main

import (
	"context"
	"flag"
	"log"
	"math/rand/v2"
	"os"

	"github.com/imgmux/imgmux/internal/cmd/train/library"
)

func main() {
	log.SetFlags(0)
	out := flag.String("out", "", "the folder for the lessons, about 2 MB a sheet; without it, measure")
	weightsFile := flag.String("weights", "", "the weights to decode with, in place of the shipped ones")
	sheets := flag.Int("sheets", 1000, "how many sheets of pictures to send")
	passes := flag.Int("passes", 4, "the passes of the decoder")
	heldOut := flag.Bool("held-out", false, "use the pictures that are kept for measuring")
	seed := flag.Uint64("seed", 1, "chooses the sheets and their noise")
	flag.Parse()

	t := trainer{random: rand.New(rand.NewPCG(*seed, 0)), passes: *passes}
	var err error
	if t.pictures, err = library.Open(flag.Args(), *heldOut); err == nil && *weightsFile != "" {
		t.weights, err = os.ReadFile(*weightsFile)
	}
	if err == nil && *out == "" {
		err = t.measure(context.Background(), *sheets)
	} else if err == nil {
		err = t.writeLessons(context.Background(), *out, *sheets)
	}
	if err != nil {
		log.Fatal(err)
	}
}
