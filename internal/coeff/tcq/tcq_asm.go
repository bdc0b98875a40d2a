//go:build (amd64 || arm64) && !purego

package tcq

import "github.com/imgmux/imgmux/internal/sys/simd"

func extend(paths *[8]int32, columns []Column, table []Costs) {
	if simd.Use(simd.Vector) {
		extendVector(paths, columns, &table[0], &predecessorsOf)
	} else {
		extendGo(paths, columns, table)
	}
}

//go:noescape
func extendVector(paths *[8]int32, columns []Column, table *Costs, w *predecessors)
