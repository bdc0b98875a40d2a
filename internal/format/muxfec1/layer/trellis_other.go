//go:build !amd64 || purego

package layer

func extend(costs *[8]int32, columns []column, table *costTable) { extendPaths(costs, columns, table) }
