package palette

const (
	// surveyRows is how many rows of a picture are looked at first, to turn a photograph away.
	surveyRows = 32
	// A drawing has at most one surprise in this many pixels.
	pixelsPerSurprise = 3
	// surprisesPerByte is generous: charts and text have at most about 1.4 for each byte of their code.
	surprisesPerByte = 4
	// A surprise takes ten decisions or more.
	maxSurprises = maxDecisions / 10
	// maxColours leaves room for smoothed edges and shaded backgrounds.
	maxColours = 1 << 14
)

// promising tells, in a small part of the time that coding takes, whether a picture may fit into limit bytes.
func promising(p pixels, limit int) bool {
	for _, every := range []int{max(1, p.height/surveyRows), 1} {
		rows := (p.height + every - 1) / every
		most := min(int64(rows)*int64(p.width)/pixelsPerSurprise, int64(limit)*surprisesPerByte, maxSurprises)
		if !predictable(p, every, int(most)) {
			return false
		}
	}
	return true
}

// predictable looks at every so many rows, and reports whether they have few colours and at most so many surprises:
// pixels that are neither like the one to their left or above, nor what followed the same neighbours last time.
func predictable(p pixels, every, surprises int) bool {
	const tableBits = 16
	followed, seen, colours := make([]colour, 1<<tableBits), make([]bool, 1<<tableBits), 0
	row, above := make([]colour, p.width), make([]colour, p.width)
	for y := 0; y < p.height; y += every {
		p.read(row, y)
		p.read(above, max(0, y-1))
		for x := 1; x < len(row); x++ {
			if row[x] == row[x-1] || y > 0 && row[x] == above[x] {
				continue
			}
			last := &followed[hash(hash(hash(0, row[x-1]), above[x]), above[x-1])>>(32-tableBits)]
			if *last == row[x] {
				continue
			}
			*last = row[x]
			surprises--
			if known := &seen[hash(0, row[x])>>(32-tableBits)]; !*known {
				*known = true
				colours++
			}
		}
		if surprises < 0 || colours > maxColours {
			return false
		}
	}
	return true
}
