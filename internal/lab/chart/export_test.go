package chart

import "slices"

// InPalette is for palette_test.go, which cannot be in this package: the catalog imports it.
func InPalette(name string) bool {
	return slices.ContainsFunc(palette, func(l look) bool { return l.name == name })
}
