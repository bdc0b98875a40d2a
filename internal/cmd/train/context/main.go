// Context fits the probability models of internal/coeff to folders of pictures.
// ../README.md gives the whole recipe.
//
//	context linear  -model DIR FOLDER...            fits DIR/linear.bin from nothing
//	context samples -model DIR -out DIR FOLDER...   writes what fit.py needs to fit DIR/nets.bin
//	context tables  -model DIR FOLDER...            refits the tables in linear.bin, with the nets too
//	context measure -model DIR FOLDER...            prints what the models make of the held-out pictures
package main

import (
	"errors"
	"flag"
	"fmt"
	"image"
	"io/fs"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"

	"github.com/imgmux/imgmux/internal/cmd/train/library"
	"github.com/imgmux/imgmux/internal/coeff"
	"github.com/imgmux/imgmux/wavelet"
)

type settings struct {
	modelDir, outDir string
	// crops is how many are coded in each round.
	crops    int
	seed     uint64
	pictures []image.Image
}

var commands = map[string]func(settings) error{"linear": fitLinear, "samples": writeSamples, "tables": fitTables, "measure": measure}

func main() {
	log.SetFlags(0)
	if len(os.Args) < 2 || commands[os.Args[1]] == nil {
		log.Fatal("usage: context linear|samples|tables|measure [flags] FOLDER...")
	}
	var s settings
	flags := flag.NewFlagSet(os.Args[1], flag.ExitOnError)
	flags.StringVar(&s.modelDir, "model", "internal/coeff", "the folder of linear.bin and nets.bin")
	flags.StringVar(&s.outDir, "out", ".", "the folder for samples")
	flags.IntVar(&s.crops, "crops", 300, "how many crops to code in each round")
	flags.Uint64Var(&s.seed, "seed", 1, "chooses the crops")
	_ = flags.Parse(os.Args[2:]) // it exits on an error
	var err error
	if s.pictures, err = library.Open(flags.Args(), os.Args[1] == "measure"); err == nil {
		err = commands[os.Args[1]](s)
	}
	if err != nil {
		log.Fatal(err)
	}
}

// loadModel leaves the nets nil if there are none yet.
func (s settings) loadModel() (m coeff.Model, err error) {
	file, err := os.ReadFile(filepath.Join(s.modelDir, "linear.bin"))
	if err != nil {
		return m, err
	}
	if m.Linear, err = coeff.ParseLinear(file); err != nil {
		return m, fmt.Errorf("linear.bin: %w", err)
	}
	file, err = os.ReadFile(filepath.Join(s.modelDir, "nets.bin"))
	if errors.Is(err, fs.ErrNotExist) {
		return m, nil
	}
	if err == nil {
		m.Nets, err = coeff.ParseNets(file)
	}
	return m, err
}

// A crop is a picture to code, and the step of each of its layers.
type crop struct {
	planes []wavelet.Plane
	steps  []float64
}

func (s settings) drawCrop(random *rand.Rand) crop {
	// From about 45 dB to about 22.
	steps := []float64{2.5 * math.Pow(40, math.Pow(random.Float64(), 0.8))}
	for random.IntN(3) == 0 && len(steps) < 3 {
		steps = append([]float64{steps[0] * 1.5 * math.Pow(20, math.Pow(random.Float64(), 1.5))}, steps...)
	}
	return crop{library.Draw(random, s.pictures, 448), steps}
}
