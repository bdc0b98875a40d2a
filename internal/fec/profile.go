package fec

// degreeClass is a number of data columns with the same number of edges.
type degreeClass struct{ degree, columns int }

// degreeProfile shares the data columns out among degrees, lowest first.
func degreeProfile(columns, rows int) []degreeClass {
	if rows*rows < 8*columns && rows < 1024 {
		return []degreeClass{{4, columns}}
	}
	heavy := columns / 5
	return []degreeClass{{3, columns - heavy}, {min(12, max(rows/4, 4)), heavy}}
}
