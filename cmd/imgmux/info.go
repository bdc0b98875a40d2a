package main

import (
	"bytes"
	"context"
	"os"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/internal/scheme"
	"github.com/imgmux/imgmux/internal/station"
	"github.com/spf13/pflag"
)

func init() {
	register(&command{
		name:     "info",
		operands: "FILE...",
		summary:  "describe an .imx file, symbols, a sound, packets or a station's PNG",
		details: `Of an .imx file it reads only the header, and shows the parameters and where the bits went,
in bpp: to LF, HF, parity and the rest. "imgmux decode" reports damage. Of packets, bare or KISS, it lists each picture's.
Of a sound it gives the level, and each transmission with its SNR and tuning error.
It shows the labels of both, and of a station's file when it was first and last heard.`,
		example:    "imgmux info photo.imx\nimgmux info photo.packets",
		printsOnly: true,
		setup:      setupInfo,
	})
}

func setupInfo(flags *pflag.FlagSet) action {
	var options format.DecodeOptions
	addMaxPixelsFlag(flags, &options.MaxPixels, format.DefaultMaxPixels)
	asJSON := addJSONFlag(flags)
	return func(ctx context.Context, c *console, args []string) error {
		if err := wantSeveral(args, "FILE"); err != nil {
			return err
		}
		if len(args) == 1 {
			return printInfo(ctx, c, args[0], options, *asJSON)
		}
		return eachInput(c, flags, args, func(c *console, i int) error {
			if i > 0 && !*asJSON {
				c.printf("\n")
			}
			return printInfo(ctx, c, args[i], options, *asJSON)
		})
	}
}

func printInfo(ctx context.Context, c *console, path string, options format.DecodeOptions, asJSON bool) error {
	if isSound(glanceAt(path)) { // which may last days, and is not held in memory
		file, err := os.Open(path)
		if err != nil {
			return inputError(path, err)
		}
		defer file.Close()
		return printSound(ctx, c, path, file, options.MaxPixels, asJSON)
	}
	in, err := readReception(ctx, c, path, signal.Any, options)
	if isSound(in.Data) {
		return printSound(ctx, c, path, bytes.NewReader(in.Data), options.MaxPixels, asJSON)
	}
	if summary, ok := station.ReadSummary(in.Data); ok {
		return printSummary(c, path, summary, asJSON)
	}
	if err != nil {
		return err
	}
	info, err := scheme.Inspect(ctx, in, options)
	if err != nil {
		if found := station.Survey(in.Data, options.MaxPixels); len(found) > 0 {
			return printPackets(c, path, found, asJSON)
		}
		return inputError(path, explainUnreadable(ctx, err, in.Data, ""))
	}
	if info.Reception == nil && info.Symbols == 0 && len(in.Data) != info.Bytes {
		c.notef("%s: has %d bytes, but was written with %d", inputName(path), len(in.Data), info.Bytes)
	}
	if asJSON {
		return c.printJSON(describe(*info))
	}
	printFacts(c, inputName(path), *info)
	return nil
}

func printFacts(c *console, name string, info format.Info) {
	f := describe(info)
	c.printf("%s: %s, %s\n", oneLine(name), f.picture(), f.rate())
	f.Reception.print(c)
	f.Measured.print(c)
	c.printf("\n")
	printFact(c, "format version", "%d", f.Version)
	for _, p := range format.Params {
		if p != format.DesignBER && !p.IsZero(&info.Options) {
			printFact(c, p.Flag, "%v", p.Value(&info.Options))
		}
	}
	if f.DesignBER != nil {
		printFact(c, format.DesignBER.Flag, "%s", formatBER(*f.DesignBER))
	}

	if f.Symbols > 0 {
		c.printf("\n%-16s %12s %8s\n", "part", "symbols", "share")
		for _, part := range f.Parts {
			symbols := part.Bits / (8 * signal.SymbolBytes)
			c.printf("%-16s %12d %6.1f %%\n", part.Name, symbols, 100*float64(symbols)/float64(f.Symbols))
		}
		return
	}
	c.printf("\n%-16s %12s %9s %8s\n", "part", "bits", "bpp", "share")
	total := partFacts{"total", 8 * int64(f.Bytes)}
	for _, part := range append(f.Parts, total) {
		share := float64(part.Bits) / float64(total.Bits)
		c.printf("%-16s %12d %9.4f %6.1f %%\n", part.Name, part.Bits, share*f.BPP, 100*share)
	}
}
