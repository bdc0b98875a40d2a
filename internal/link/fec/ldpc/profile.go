package ldpc

// degreeClass is a number of message columns with the same number of edges.
type degreeClass struct{ degree, columns int }

// shape is a variable-node degree distribution. Heavy columns are decoded first and help the
// rest; what is left after them and the middle ones has the lightest degree.
type shape struct {
	middle, middlePerThousand int
	heavy, heavyPerThousand   int
}

// shapes and sizes come from a search by simulation, for the highest BER that
// a code survives. In both, the first entry that applies is taken.
var shapes = []struct {
	columnsPerTenRows int // at least
	shape
}{
	{600, shape{8, 450, 28, 160}},
	{300, shape{8, 400, 28, 140}},
	{140, shape{9, 320, 32, 110}},
	{70, shape{9, 290, 34, 105}},
	{35, shape{9, 270, 36, 100}},
	{17, shape{10, 250, 38, 90}},
	{10, shape{10, 230, 36, 105}},
	{5, shape{11, 230, 38, 103}},
	{0, shape{11, 250, 36, 115}},
}

// sizes lowers the degrees of short codes, which have no room for them.
var sizes = []struct{ minColumns, degreePercent int }{
	{1500, 100}, {800, 86}, {300, 74}, {120, 62}, {40, 52}, {0, 44},
}

// crowdedDegree replaces lightDegree where there are too few rows for it.
const crowdedDegree = 5

func chooseShape(columns, rows int) shape {
	i, j := 0, 0
	for 10*columns < shapes[i].columnsPerTenRows*rows {
		i++
	}
	for columns+rows < sizes[j].minColumns {
		j++
	}
	s, percent := shapes[i].shape, sizes[j].degreePercent
	s.middle = max((s.middle*percent+50)/100, crowdedDegree)
	s.heavy = (s.heavy*percent + 50) / 100
	s.heavyPerThousand = s.heavyPerThousand * (300 + percent) / (4 * percent)
	return s
}

// stiffenedPercent returns how many light columns get one more edge. In a short
// code of low rate, a few light columns and the chain would trap the decoder.
func stiffenedPercent(columns, rows int) int {
	switch {
	case columns >= 1200 || columns >= 10*rows:
		return 0
	case columns >= 600:
		return 10
	case columns >= 250:
		return 25
	case 3*columns >= rows:
		return 40
	}
	return 65
}

// degreeProfile shares the message columns out among degrees, lowest first.
func degreeProfile(columns, rows int) []degreeClass {
	s := chooseShape(columns, rows)
	heavy := (columns*s.heavyPerThousand + 500) / 1000
	middle := (columns*s.middlePerThousand + 500) / 1000
	rest := columns - heavy - middle

	// With few rows, light columns would meet in pairs and make light codewords.
	light := rest
	if rows < 256 {
		light = min(rest, max(rows*(rows-8), 0))
	}
	limit := rows + 2
	stiffened := light * stiffenedPercent(columns, rows) / 100
	return []degreeClass{
		{lightDegree, light - stiffened},
		{lightDegree + 1, stiffened},
		{min(crowdedDegree, limit), rest - light},
		{min(s.middle, limit), middle},
		{min(s.heavy, limit), heavy},
	}
}
