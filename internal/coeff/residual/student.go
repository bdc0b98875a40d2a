package residual

// The error of a prediction is taken to follow Student's t distribution with 7 degrees of freedom.
// Its tables reach 32 scales each way, in cells of a 16th of a scale.
const (
	cellsPerScale = 16
	halfCells     = 32 * cellsPerScale
)

// A knot has the distribution function F at some z, not normalised, and z·F′(z).
type knot struct{ mass, moment int64 }

var knots = func() (table [2*halfCells + 2]knot) {
	// density is (1 + z²/7)⁻⁴, at z = i/32.
	density := func(i int64) int64 {
		root := 7168 << 14 / (7168 + i*i)
		return root * root * root * root >> 32
	}
	for i := 1; i < len(table); i++ {
		cells := int64(i - halfCells)
		table[i] = knot{table[i-1].mass + density(2*cells-1), cells * density(2*cells)}
	}
	return table
}()

var (
	wholeMass = knots[len(knots)-1].mass
	// inverseMass turns a mass into a probability, in units of 2⁻⁴⁰.
	inverseMass = 1 << 40 / wholeMass
)

// A student is the distribution of one sample's rank, from 0 to last. The tails belong to the two ends, where sensors clip.
type student struct {
	mean, scale int32 // in 16ths and in 256ths
	last        int32
	inverse     int64
}

func newStudent(mean, scale, last int32) student {
	return student{mean, scale, last, 1 << 32 / int64(scale)}
}

// below returns the knot at the lower edge of a rank. Every rank adds 1 to the mass, so that none is impossible.
func (d student) below(rank int32) knot {
	if rank <= 0 {
		return knot{}
	} else if rank > d.last {
		return knot{mass: wholeMass + int64(rank)}
	}
	at := max(0, min(2*halfCells<<16, int64(rank<<4-8-d.mean)*d.inverse>>8+halfCells<<16))
	a, b, part := &knots[at>>16], &knots[at>>16+1], at&0xffff
	return knot{a.mass + (b.mass-a.mass)*part>>16 + int64(rank), a.moment + (b.moment-a.moment)*part>>16}
}

// gradient is that of a rank's log-likelihood by the log of the scale, in 256ths.
func (d student) gradient(rank int32) int64 {
	from, to := d.below(rank), d.below(rank+1)
	if to.mass-from.mass <= 1 { // beyond the tables
		return 7 << 8
	}
	return max(-1<<8, min(7<<8, (from.moment-to.moment)<<8/(to.mass-from.mass)))
}
