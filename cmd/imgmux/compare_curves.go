package main

import (
	"errors"
	"path/filepath"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/lab/curve"
	"github.com/imgmux/imgmux/internal/lab/report"
	"github.com/spf13/pflag"
)

// A curveFlag has the files of --curve.
type curveFlag struct{ paths []string }

func addCurveFlag(flags *pflag.FlagSet) *curveFlag {
	f := new(curveFlag)
	flags.StringArrayVar(&f.paths, "curve", nil, "add the results in a CSV `FILE` to the plots and tables, marked as imported; "+
		"its columns are scheme, the level's flag (such as ber or snr), psnr, and if you like bpp or ratio")
	return f
}

// addTo reads the files at the run's level. An empty name removes the curves that the run has stored.
func (f *curveFlag) addTo(c *console, run *report.Run) (err error) {
	var given []curve.Point
	for _, path := range f.paths {
		if path == "" {
			run.Curves = nil
			continue
		}
		data, err := readInput(c, path, curve.MaxBytes)
		if errors.Is(err, format.ErrTooLarge) {
			return inputError(path, errors.New("the file is longer than 1 MiB"))
		} else if err != nil {
			return err
		}
		if given, err = curve.Append(given, filepath.Base(inputName(path)), data, run.Plan.Parameter()); err != nil {
			return inputError(path, err)
		}
	}
	run.Curves, err = curve.Update(run.Curves, given)
	return err
}
