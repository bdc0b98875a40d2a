package main

import (
	"context"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/station"
	"github.com/spf13/pflag"
)

func init() {
	register(&command{
		name:     "info",
		operands: "FILE...",
		summary:  "describe an .imx file or a file of packets",
		details: `Of an .imx file it reads only the header, and shows the parameters and where the bits went,
in bpp: to LF, HF, parity and the rest. "imgmux decode" reports damage. Of packets, bare or KISS, it lists each picture's.`,
		example: "imgmux info photo.imx\nimgmux info photo.packets",
		setup:   setupInfo,
	})
}

func setupInfo(flags *pflag.FlagSet) action {
	var options codec.DecodeOptions
	addMaxPixelsFlag(flags, &options.MaxPixels)
	asJSON := addJSONFlag(flags)
	return func(_ context.Context, c *console, args []string) error {
		if err := wantSeveral(args, "FILE"); err != nil {
			return err
		}
		if len(args) == 1 {
			return printInfo(c, args[0], &options, *asJSON)
		}
		return eachInput(c, flags, args, func(c *console, i int) error {
			if i > 0 && !*asJSON {
				c.printf("\n")
			}
			return printInfo(c, args[i], &options, *asJSON)
		})
	}
}

func printInfo(c *console, path string, options *codec.DecodeOptions, asJSON bool) error {
	data, err := readReception(c, path, options)
	if err != nil {
		return err
	}
	info, err := codec.Inspect(data, options)
	if err != nil {
		if found := station.Survey(data, options.MaxPixels); len(found) > 0 {
			return printPackets(c, inputName(path), found, asJSON)
		}
		return inputError(path, explainUnreadable(err, data, ""))
	}
	if info.Reception == nil && len(data) != info.Bytes {
		c.notef("%s: has %d bytes, but was written with %d", inputName(path), len(data), info.Bytes)
	}
	if asJSON {
		return c.printJSON(describe(*info))
	}
	printFacts(c, inputName(path), describe(*info))
	return nil
}

func printFacts(c *console, name string, f fileFacts) {
	c.printf("%s: %s, %s\n", oneLine(name), f.picture(), f.rate())
	f.Reception.print(c)
	c.printf("\n")
	parameter := func(flag string, value any) {
		if value != 0 && value != "" {
			c.printf("%-16s %v\n", flag, value)
		}
	}
	parameter("format version", f.Version)
	parameter("levels", f.Levels)
	parameter("lf-bits", f.LFBits)
	parameter("hf-bits", f.HFBits)
	parameter("sync-lines", f.SyncLines)
	parameter("hf-code", f.HFCode)
	parameter("mux-code", f.MuxCode)
	parameter("codeword-bits", f.CodewordBits)
	parameter("max-prime", f.MaxPrime)
	if f.DesignBER != nil {
		parameter("design-ber", formatBER(*f.DesignBER))
	}

	c.printf("\n%-16s %12s %9s %8s\n", "part", "bits", "bpp", "share")
	total := partFacts{"total", 8 * int64(f.Bytes)}
	for _, part := range append(f.Parts, total) {
		share := float64(part.Bits) / float64(total.Bits)
		c.printf("%-16s %12d %9.4f %6.1f %%\n", part.Name, part.Bits, share*f.BPP, 100*share)
	}
}
