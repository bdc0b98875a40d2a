//go:build !purego

package tcq

import "golang.org/x/sys/cpu"

func extend(paths *[8]int32, columns []Column, table []Costs) {
	if cpu.X86.HasAVX2 {
		extendAVX2(paths, columns, &table[0], &waysIn)
	} else {
		extendInGo(paths, columns, table)
	}
}

//go:noescape
func extendAVX2(paths *[8]int32, columns []Column, table *Costs, w *ways)
