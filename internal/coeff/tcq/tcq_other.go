//go:build !(amd64 || arm64) || purego

package tcq

func extend(paths *[8]int32, columns []Column, table []Costs) { extendGo(paths, columns, table) }
