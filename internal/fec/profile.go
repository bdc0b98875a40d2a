package fec

// degreeClass is a number of data columns with the same number of edges.
type degreeClass struct{ degree, columns int }

// shape is a degree profile. Heavy columns are decoded first and help the
// rest; what is left after them and the middle ones has the lightest degree.
type shape struct {
	minColumns                int
	middle, middlePerThousand int
	heavy, heavyPerThousand   int
}

// The first shape is the optimum of density evolution for degrees up to 25.
// Shorter codes have no room for such degrees; theirs come from simulation.
var shapes = []shape{
	{8000, 9, 250, 25, 120},
	{2000, 8, 260, 24, 120},
	{700, 7, 270, 20, 130},
	{150, 6, 270, 14, 180},
	{40, 5, 300, 12, 200},
	{0, 5, 800, 8, 200},
}

// boostPercent scales a shape's middle and heavy columns to the rate.
func boostPercent(columns, rows int) (middle, heavy int) {
	switch {
	case columns >= 80*rows:
		return 165, 140
	case columns >= 32*rows:
		return 142, 124
	case columns >= 10*rows:
		return 116, 111
	case columns >= 4*rows:
		return 110, 104
	case columns >= rows:
		return 100, 100
	}
	return 104, 120
}

// degreeProfile shares the data columns out among degrees, lowest first.
func degreeProfile(columns, rows int) []degreeClass {
	var s shape
	for _, s = range shapes {
		if columns >= s.minColumns {
			break
		}
	}
	middleBoost, heavyBoost := boostPercent(columns, rows)
	heavy := columns * s.heavyPerThousand / 1000 * heavyBoost / 100
	middle := min(columns*s.middlePerThousand/1000*middleBoost/100, columns-heavy)

	// With few rows, light columns would meet in pairs and make light codewords.
	light := columns - heavy - middle
	if rows < 256 {
		light = min(light, max(rows*(rows-8), 0))
	}
	crowded := columns - heavy - middle - light

	// A column that covers most rows tells the checks little.
	limit := max(rows*2/3, min(rows+2, 7))
	return []degreeClass{
		{lightDegree, light},
		{min(5, limit), crowded},
		{min(s.middle, limit), middle},
		{min(s.heavy, limit), heavy},
	}
}
