package neon

import (
	"fmt"
	"strings"
)

// A Size is that of a lane, as the base-2 logarithm of its bytes.
type Size int

// The sizes have ARM's names: byte, halfword, single and double.
const (
	B Size = iota
	H
	S
	D
)

func (s Size) String() string { return "BHSD"[s : s+1] }

func (s Size) lanes() int { return 16 >> s }

// A V is a vector in one or more consecutive registers. An instruction on it is written once for each.
type V struct {
	first, count int
	size         Size
}

// NewV takes the registers for a number of lanes.
func NewV(size Size, lanes int) V {
	v := V{taken.vector, (lanes-1)/size.lanes() + 1, size}
	if taken.vector += v.count; taken.vector > 32 {
		panic("out of vector registers")
	}
	return v
}

// Like takes a new vector of v's shape.
func (v V) Like() V { return NewV(v.size, v.count*v.size.lanes()) }

// As views the same registers as lanes of another size.
func (v V) As(size Size) V { return V{v.first, v.count, size} }

// Part returns the ith of v's equal parts.
func (v V) Part(i, parts int) V { return V{v.first + i*v.count/parts, v.count / parts, v.size} }

// Register returns the ith register. It counts round, so that one register can go with each of several.
func (v V) Register(i int) V { return V{v.first + i%v.count, 1, v.size} }

func (v V) String() string { return fmt.Sprintf("V%d.%v%d", v.first, v.size, v.size.lanes()) }

// List names all the registers, for a load, a store or a table.
func (v V) List() string {
	names := make([]string, v.count)
	for i := range names {
		names[i] = v.Register(i).String()
	}
	return "[" + strings.Join(names, ", ") + "]"
}

// LowHalves is List for the first eight bytes of each register.
func (v V) LowHalves() string { return strings.ReplaceAll(v.As(B).List(), "B16", "B8") }

// Scalar names the first register for a scalar instruction.
func (v V) Scalar() string { return fmt.Sprint("F", v.first) }

// A Lane is one lane of a register. As a factor, it goes with every lane of the other.
type Lane struct {
	register V
	index    int
}

// Lane returns the ith lane of the whole vector.
func (v V) Lane(i int) Lane { return Lane{v.Register(i / v.size.lanes()), i % v.size.lanes()} }

func (l Lane) String() string {
	return fmt.Sprintf("V%d.%v[%d]", l.register.first, l.register.size, l.index)
}

// Fill sets every lane of v to an int, a general register or a Lane, and returns v.
func (v V) Fill(value any) V {
	Scope(func() {
		if value == 0 {
			VEOR(v, v, v)
			return
		}
		if _, immediate := value.(int); immediate {
			value = Computed("MOVD", value)
		}
		for i := range v.count {
			Op("VDUP", value, v.Register(i))
		}
	})
	return v
}

// Load fills v from m, and returns v.
func (v V) Load(m Mem) V {
	v.eachPair(m, "FLDPQ", func(name, registers string, at Mem) { Op(name, at, registers) })
	return v
}

// Store writes v to m.
func (v V) Store(m Mem) {
	v.eachPair(m, "FSTPQ", func(name, registers string, at Mem) { Op(name, registers, at) })
}

func (v V) eachPair(m Mem, name string, move func(name, registers string, at Mem)) {
	if v.count == 1 {
		move("FMOVQ", v.Scalar(), m)
		return
	}
	for i := 0; i < v.count; i += 2 {
		move(name, fmt.Sprintf("(F%d, F%d)", v.first+i, v.first+i+1), m.Base.At(m.Disp+16*i))
	}
}

// Read fills v from the place at r, which then advances past it. It returns v.
func (v V) Read(r R) V {
	v.eachFour(func(part V) { Op("VLD1", r.Next(16*part.count), part.List()) })
	return v
}

// Write is to Store as Read is to Load.
func (v V) Write(r R) {
	v.eachFour(func(part V) { Op("VST1", part.List(), r.Next(16*part.count)) })
}

func (v V) eachFour(move func(part V)) {
	for i := 0; i < v.count; i += 4 {
		move(V{v.first + i, min(4, v.count-i), v.size})
	}
}

// Lookup sets each byte of dst to the byte of table that indices names.
func Lookup(indices, table, dst V) {
	for i := range dst.count {
		Op("VTBL", indices.Register(i).As(B), table.As(B).List(), dst.Register(i).As(B))
	}
}

// Fold combines neighbouring lanes by a pairwise instruction until so many are left, and returns the registers that have them.
func Fold(v V, pairwise Instruction, lanes int) V {
	for n := v.count * v.size.lanes(); n > lanes; n /= 2 {
		for i := 0; i < v.count; i += 2 {
			pairwise(v.Register(i+1), v.Register(i), v.Register(i/2))
		}
		v.count = max(1, v.count/2)
	}
	return v
}

// CopySign negates the lanes of v where signs is negative. It overwrites signs.
func CopySign(signs, v V) {
	VSSHR(8<<signs.size-1, signs, signs)
	VEOR(signs, v, v)
	VSUB(signs, v, v)
}
