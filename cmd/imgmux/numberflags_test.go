package main

import (
	"fmt"
	"testing"

	"github.com/spf13/pflag"
)

func TestCountsAsPeopleTypeThem(t *testing.T) {
	for text, want := range map[string]int{
		"20000": 20000, "020000": 20000, "09": 9, "20k": 20000, "20K": 20000, "20 kB": 20000, "1.5k": 1500, "2M": 2e6,
		"4KiB": 4096, "2e4": 20000, "+7": 7, "-7": -7, "20_000": 20000, "0x1b": 27, "0b101": 5, "0o17": 15,
	} {
		if got, err := parseCount(text); got != want || err != nil {
			t.Errorf("%q: got %d, %v; want %d", text, got, err, want)
		}
	}
	for _, text := range []string{"", "k", "1.5", "20.000", "20,000", "1.0001k", "10kk", "10%", "010/1", "inf", "1e30", "1e999999999"} {
		if got, err := parseCount(text); err == nil {
			t.Errorf("%q was read as %d", text, got)
		}
	}
}

func TestPercentIsTheSameFloat(t *testing.T) {
	for text, want := range map[string]float64{"1%": 0.01, "0.7%": 0.007, "0.07 %": 0.0007, "5e-2%": 0.0005, "010%": 0.1, "5e-3": 0.005} {
		if got, err := parseProbability(text); got != want || err != nil {
			t.Errorf("%q: got %v, %v; want %v", text, got, err, want)
		}
	}
	for _, text := range []string{"", "%", "1%%", "0,5%", "1k"} {
		if got, err := parseProbability(text); err == nil {
			t.Errorf("%q was read as %v", text, got)
		}
	}
}

func TestEveryNumberFlagReadsAsTyped(t *testing.T) {
	for _, cmd := range commands {
		flags := cmd.attach(nil).Flags()
		flags.VisitAll(func(flag *pflag.Flag) {
			reads := func(text string, want any) {
				if err := flag.Value.Set(text); err != nil || flag.Value.String() != fmt.Sprint(want) {
					t.Errorf("%s --%s %s is %s, %v; want %v", cmd.name, flag.Name, text, flag.Value, err, want)
				}
			}
			if flag.Value.Set("8") == nil && flag.Value.String() == "8" && flag.Value.Set("010") == nil && flag.Value.String() == "8" {
				t.Errorf("%s --%s reads 010 as octal", cmd.name, flag.Name)
			}
			switch name := valueName(flag); {
			case flag.Value.Type() == "float64" && name == "P":
				reads("1%", 0.01)
			case name == "MB":
				reads("500M", 500)
				reads("2G", 2000)
			case flag.Value.Type() == "int":
				reads("10k", 10000)
			}
		})
	}
}
