//go:build !purego

package layer

import "golang.org/x/sys/cpu"

func extend(costs *[8]int32, columns []column, table *costTable) {
	if cpu.X86.HasAVX2 {
		extendAVX2(costs, columns, table, &waysIn)
	} else {
		extendPaths(costs, columns, table)
	}
}

//go:noescape
func extendAVX2(costs *[8]int32, columns []column, table *costTable, w *ways)
