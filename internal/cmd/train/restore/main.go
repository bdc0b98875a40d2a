// Restore codes crops of pictures, and writes the pairs of input and error that fit.py
// fits the net of internal/estimate/restore to. ../README.md gives the whole recipe.
//
//	restore [-pairs N] [-held-out] [-analogue] -out DIR FOLDER...
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"math/rand/v2"
	"os"
	"path/filepath"

	"github.com/imgmux/imgmux/internal/cmd/train/library"
)

func main() {
	log.SetFlags(0)
	out := flag.String("out", "pairs", "the folder for the pairs, of about 1 MB each")
	count := flag.Int("pairs", 6000, "how many pairs to write")
	heldOut := flag.Bool("held-out", false, "use the pictures that are kept for measuring")
	analogue := flag.Bool("analogue", false, "send the crops as hybrid symbols, for the weights of restore.Denoise")
	seed := flag.Uint64("seed", 1, "chooses the crops and their rates")
	flag.Parse()
	link := quantised
	if *analogue {
		link = asSymbols
	}
	if err := writePairs(*out, *count, flag.Args(), *heldOut, link, rand.New(rand.NewPCG(*seed, 0))); err != nil {
		log.Fatal(err)
	}
}

func writePairs(out string, count int, folders []string, heldOut bool, link link, random *rand.Rand) error {
	pictures, err := library.Open(folders, heldOut)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(out, 0o777); err != nil {
		return err
	}
	for written, tooSmall := 0, 0; written < count; {
		m := trimmed(library.Crop(random, pictures, cropSide))
		if min(m.Bounds().Dx(), m.Bounds().Dy()) < patchSide {
			if tooSmall++; tooSmall > 100+10*written {
				return errors.New("the pictures are too small")
			}
			continue
		}
		p, err := link(context.Background(), m, random)
		if err != nil {
			return err
		}
		if p.hints.Steps.Unit() == 0 {
			continue
		}
		// Renaming lets fit.py use the folder meanwhile.
		name := filepath.Join(out, fmt.Sprintf("%05d", written))
		if err := os.WriteFile(name, pairFile(p.original, p.decoded, p.hints), 0o666); err != nil {
			return err
		}
		kind := ".pair"
		if p.original[0].Width < patchSide {
			kind = ".tiny"
		}
		if err := os.Rename(name, name+kind); err != nil {
			return err
		}
		written++
	}
	return nil
}
