//go:build !purego

package tcq

import "github.com/imgmux/imgmux/internal/sys/simd"

func extend(paths *[8]int32, columns []Column, table []Costs) {
	if simd.Use(simd.AVX2) {
		extendAVX2(paths, columns, &table[0], &predecessorsOf)
	} else {
		extendGo(paths, columns, table)
	}
}

//go:noescape
func extendAVX2(paths *[8]int32, columns []Column, table *Costs, w *predecessors)
