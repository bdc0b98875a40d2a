package bcjr

// least is the floor under every state. It lets the decoder find a path again that it had given up.
const least = 1e-14

// A term is one codeword's offsets into a beam and into its table.
type term struct{ src, table int32 }

// A mix is the inner loop of both passes: it sums over the codewords that lead to each
// state of a beam. internal/asm/bcjr repeats the fields.
type mix struct {
	dst, other, src, table []float32
	terms                  []term
	// sums gets the product of each term with other. It may be weights.
	weights, sums  []float32
	srcAt, tableAt int
	scale, lift    float32
	// The sum of dst, and that of each number times its index.
	mass, moment float32
}

func mixGo(m *mix) {
	var total [beam]float32
	other := (*[beam]float32)(m.other)
	for i, t := range m.terms {
		src, table := (*[beam]float32)(m.src[m.srcAt+int(t.src):]), (*[beam]float32)(m.table[m.tableAt+int(t.table):])
		weight := m.weights[i] * m.scale
		var dot float32
		for k := 0; k <= beam-8; k += 8 {
			src, table := (*[8]float32)(src[k:k+8]), (*[8]float32)(table[k:k+8])
			total, other := (*[8]float32)(total[k:k+8]), (*[8]float32)(other[k:k+8])
			add := func(j int) float32 {
				product := src[j] * table[j]
				total[j] += weight * product
				return product * other[j]
			}
			dot += add(0) + add(1) + add(2) + add(3) + add(4) + add(5) + add(6) + add(7)
		}
		m.sums[i] = weight * dot
	}
	m.mass, m.moment = 0, 0
	for k, v := range total {
		v += m.lift + least
		m.dst[k], m.mass, m.moment = v, m.mass+v, m.moment+v*float32(k)
	}
}
