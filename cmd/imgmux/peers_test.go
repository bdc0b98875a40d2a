//go:build unix

package main

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"
)

// BenchmarkLossless times whole commands on samples/coffee.png and on a mosaic of it, and prints the table of docs/speed.md.
func BenchmarkLossless(b *testing.B) {
	programs := []struct{ name, encode, decode, coded string }{
		{"`imgmux`", "imgmux encode photo.ppm out.imx --lossless --design-ber 0", "imgmux decode out.imx out.ppm", "out.imx"},
		{"OpenJPEG", "opj_compress -i photo.ppm -o out.j2k -threads 2", "opj_decompress -i out.j2k -o out.ppm -threads 2", "out.j2k"},
		{"`cjxl -e 7`", "cjxl -d 0 -e 7 photo.ppm out.jxl", "djxl out.jxl out.ppm", "out.jxl"},
	}
	for _, name := range []string{"opj_compress", "cjxl"} {
		if _, err := exec.LookPath(name); err != nil {
			b.Skip(err)
		}
	}
	table := "| program | megapixels | bpp | encode | decode |\n| --- | ---: | ---: | ---: | ---: |\n"
	for _, pixels := range []int{240_000, 9_000_000} {
		at := bench{b.TempDir(), pixels}
		at.prepare(b)
		for _, p := range programs {
			b.Run(fmt.Sprint(p.coded, "/", pixels), func(b *testing.B) {
				seconds := [2]float64{math.Inf(1), math.Inf(1)}
				for b.Loop() {
					for i, line := range []string{p.encode, p.decode} {
						cmd := at.shell(b, line, "")
						os.Remove(filepath.Join(at.dir, "out.ppm"))
						start := time.Now()
						if output, err := cmd.CombinedOutput(); err != nil {
							b.Fatalf("%s: %v\n%s", line, err, output)
						}
						seconds[i] = min(seconds[i], time.Since(start).Seconds())
					}
				}
				coded, _ := os.ReadFile(filepath.Join(at.dir, p.coded)) // which has just been decoded
				table += fmt.Sprintf("| %s | %g | %.2f | %.2f s | %.2f s |\n", p.name, float64(pixels)/1e6, 8*float64(len(coded))/float64(pixels), seconds[0], seconds[1])
			})
		}
	}
	fmt.Print(table)
}
