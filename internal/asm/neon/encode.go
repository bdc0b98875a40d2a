package neon

import (
	"fmt"
	"strings"
)

// An Instruction is vector arithmetic, most of which Go's assembler lacks. So it is written as a word,
// with ARM's syntax in a comment. The operands are ARM's in reverse: VSUB(m, n, d) sets d to n − m.
// The first may be a shift's count, or a [Lane] as a factor.
//
// Where lanes of two sizes meet, each register of the narrow ones goes with two of the wide ones.
type Instruction func(operands ...any)

// The encodings are from the Arm Architecture Reference Manual for A-profile, with 0 for Q and in the fields that operands fill.
// A second one is for the form "by element".
var (
	VABS   = define("abs", integer, 0x0e20b800)
	VADD   = define("add", integer, 0x0e208400)
	VADDP  = define("addp", integer, 0x0e20bc00)
	VCMTST = define("cmtst", integer, 0x0e208c00)
	VMLA   = define("mla", integer, 0x0e209400, 0x2f000000)
	VMLS   = define("mls", integer, 0x2e209400)
	VMUL   = define("mul", integer, 0x0e209c00, 0x0f008000)
	VSMAX  = define("smax", integer, 0x0e206400)
	VSMIN  = define("smin", integer, 0x0e206c00)
	VSQADD = define("sqadd", integer, 0x0e200c00)
	VSSHL  = define("sshl", integer, 0x0e204400)
	VSUB   = define("sub", integer, 0x2e208400)
	VUMAX  = define("umax", integer, 0x2e206400)
	VUMAXP = define("umaxp", integer, 0x2e20a400)
	VUMIN  = define("umin", integer, 0x2e206c00)
	VUQADD = define("uqadd", integer, 0x2e200c00)
	VUQSUB = define("uqsub", integer, 0x2e202c00)
	VUZP2  = define("uzp2", integer, 0x0e005800)

	VSHLL  = define("shll", integer, 0x2e213800) // only by the lane's size
	VSMLAL = define("smlal", integer, 0x0e208000, 0x0f002000)
	VUABDL = define("uabdl", integer, 0x2e207000)
	VUADDW = define("uaddw", integer, 0x2e201000)
	VUMLAL = define("umlal", integer, 0x2e208000)
	VUMULL = define("umull", integer, 0x2e20c000)
	VUQXTN = define("uqxtn", integer, 0x2e214800)
	VUSUBW = define("usubw", integer, 0x2e203000)
	VXTN   = define("xtn", integer, 0x0e212800)

	VAND = define("and", bitwise, 0x0e201c00)
	VBIC = define("bic", bitwise, 0x0e601c00)
	VEOR = define("eor", bitwise, 0x2e201c00)
	VORR = define("orr", bitwise, 0x0ea01c00)

	VSHL    = define("shl", leftShift, 0x0f005400)
	VSSHLL  = define("sshll", leftShift, 0x0f00a400)
	VUSHLL  = define("ushll", leftShift, 0x2f00a400)
	VSHRN   = define("shrn", rightShift, 0x0f008400)
	VSQSHRN = define("sqshrn", rightShift, 0x0f009400)
	VSSHR   = define("sshr", rightShift, 0x0f000400)
	VSSRA   = define("ssra", rightShift, 0x0f001400)
	VUSHR   = define("ushr", rightShift, 0x2f000400)

	VFADD   = define("fadd", float, 0x0e20d400)
	VFADDP  = define("faddp", float, 0x2e20d400)
	VFCVTZU = define("fcvtzu", float, 0x2ea1b800)
	VFDIV   = define("fdiv", float, 0x2e20fc00)
	VFMAX   = define("fmax", float, 0x0e20f400)
	VFMLA   = define("fmla", float, 0x0e20cc00, 0x0f801000)
	VFMUL   = define("fmul", float, 0x2e20dc00, 0x0f809000)
	VFSUB   = define("fsub", float, 0x0ea0d400)
	VUCVTF  = define("ucvtf", float, 0x2e21d800)
)

// A class says how an instruction encodes the size of its narrowest lanes.
type class int

const (
	integer    class = iota // in a field of its own
	bitwise                 // not at all
	float                   // not at all, since it is 32 bits
	leftShift               // added to the count
	rightShift              // doubled, less the count
)

type opcode struct {
	name  string
	class class
	words []int
}

func define(name string, c class, words ...int) Instruction { return opcode{name, c, words}.write }

func (o opcode) write(operands ...any) {
	count, narrow, wide := 1, D, B
	for i, operand := range operands {
		if v, ok := operand.(V); ok {
			if o.class == bitwise {
				v = v.As(B)
			}
			operands[i], count, narrow, wide = v, max(count, v.count), min(narrow, v.size), max(wide, v.size)
		}
	}
	for i := range count {
		o.writeOne(operands, i, narrow, narrow != wide)
	}
}

// writeOne writes the instruction for the ith register of the widest lanes.
func (o opcode) writeOne(operands []any, i int, size Size, mixed bool) {
	name, word, fields, q := o.name, o.words[0], 0, 1
	if mixed {
		q = i % 2
		name += strings.Repeat("2", q) // the form for a register's upper half
	}
	var printed []string
	for k, field := range []int{0, 5, 16}[:len(operands)] {
		switch operand := operands[len(operands)-1-k].(type) {
		case V:
			v, lanes := operand.Register(i), operand.size.lanes()
			if mixed && v.size == size {
				v, lanes = operand.Register(i/2), lanes/2<<q
			}
			fields |= v.first << field
			printed = append(printed, fmt.Sprintf("v%d.%d%v", v.first, lanes, v.size))
		case Lane:
			word = o.words[1]
			fields |= operand.encode()
			printed = append(printed, operand.String())
		case int:
			fields |= map[class]int{leftShift: 8<<size + operand, rightShift: 16<<size - operand}[o.class] << field
			printed = append(printed, fmt.Sprint("#", operand))
		}
	}
	if o.class == integer {
		fields |= int(size) << 22
	}
	fmt.Fprintf(&text, "\tWORD $%#08x // %s %s\n", word|fields|q<<30, name, strings.ToLower(strings.Join(printed, ", ")))
}

// encode spreads the index over the bits H, L and M. For halfwords, M is not there to number the register.
func (l Lane) encode() int {
	if l.register.size == H && l.register.first >= 16 {
		panic("a halfword factor must be in the first 16 registers")
	}
	index := l.index << (l.register.size - H)
	return index>>2<<11 | index&3<<20 | l.register.first<<16
}
