package main

import . "github.com/imgmux/imgmux/internal/asm/neon"

func writeNEON() {
	liftNEON()
	scaleNEON()
	deinterleaveNEON()
	interleaveNEON()
	peakNEON()
	quantizeNEON()
	dequantizeNEON()
	fromRGBANEON()
	toRGBANEON()
	squaredErrorNEON()
	weighMagnitudesNEON()
	Write()
}

// eachEight runs body for every eight of a row's n elements.
func eachEight(body func()) {
	n := Computed("MOVD", Argument(Param("n")))
	Op("CBZ", n, "done")
	Repeat("loop", n, 8, body)
	Label("done")
}

func newFloats() V { return NewV(S, 8) }

// floatParam fills a register with a parameter.
func floatParam(name string) V { return NewV(S, 1).Fill(Computed("MOVWU", Argument(Param(name)))) }

func liftNEON() {
	TEXT("liftVector", liftSignature, 0)
	dst, a, b, k := Pointer("dst"), Pointer("a"), Pointer("b"), floatParam("k")
	eachEight(func() {
		v, w, old := newFloats().Read(a), newFloats().Read(b), newFloats().Load(dst.At(0))
		VFADD(w, v, v)
		VFMUL(k, v, v)
		VFADD(old, v, v)
		v.Write(dst)
	})
	Op("RET")
}

func scaleNEON() {
	TEXT("scaleVector", scaleSignature, 0)
	dst, src, k := Pointer("dst"), Pointer("src"), floatParam("k")
	eachEight(func() {
		v := newFloats().Read(src)
		VFMUL(k, v, v)
		v.Write(dst)
	})
	Op("RET")
}

func deinterleaveNEON() {
	TEXT("deinterleaveVector", deinterleaveSignature, 0)
	even, odd, src := Pointer("even"), Pointer("odd"), Pointer("src")
	eachEight(func() {
		for range 2 {
			v := newFloats()
			Op("VLD2", src.Next(32), v.List())
			v.Register(0).Write(even)
			v.Register(1).Write(odd)
		}
	})
	Op("RET")
}

func interleaveNEON() {
	TEXT("interleaveVector", interleaveSignature, 0)
	dst, even, odd := Pointer("dst"), Pointer("even"), Pointer("odd")
	eachEight(func() {
		for range 2 {
			v := newFloats()
			v.Register(0).Read(even)
			v.Register(1).Read(odd)
			Op("VST2", v.List(), dst.Next(32))
		}
	})
	Op("RET")
}

func peakNEON() {
	TEXT("peakVector", peakSignature, 0)
	src, largest, allButSign := Pointer("src"), newFloats().Fill(0), NewV(S, 1).Fill(1<<31-1)
	eachEight(func() {
		v := newFloats().Read(src)
		VAND(allButSign, v, v)
		VUMAX(v, largest, largest)
	})
	Op("FMOVS", Fold(largest, VUMAXP, 1).Scalar(), Result(0))
	Op("RET")
}

// quantizeNEON relies on VFCVTZU to turn NaN and what is negative into 0.
func quantizeNEON() {
	TEXT("quantizeVector", quantizeSignature, 0)
	dst, src, k, offset, top := Pointer("dst"), Pointer("src"), floatParam("k"), floatParam("offset"), floatParam("top")
	VFCVTZU(top, top)
	eachEight(func() {
		v, words := newFloats().Read(src), NewV(H, 8)
		VFMUL(k, v, v)
		VFADD(offset, v, v)
		VFCVTZU(v, v)
		VUMIN(top, v, v)
		VXTN(v, words)
		words.Write(dst)
	})
	Op("RET")
}

func dequantizeNEON() {
	TEXT("dequantizeVector", dequantizeSignature, 0)
	dst, src, k, offset := Pointer("dst"), Pointer("src"), floatParam("k"), floatParam("offset")
	eachEight(func() {
		v := toFloats(NewV(H, 8).Read(src))
		VFMUL(k, v, v)
		VFADD(offset, v, v)
		v.Write(dst)
	})
	Op("RET")
}

func toFloats(words V) V {
	v := newFloats()
	VUSHLL(0, words, v)
	VUCVTF(v, v)
	return v
}

// newMixer loads a simd.Matrix, and returns what applies one of its rows. That rounds after every operation, as the Go loop does.
func newMixer() func(row int, in [3]V) V {
	matrix := NewV(S, 12).Read(Pointer("m"))
	var offsets [3]V
	for row := range offsets {
		offsets[row] = NewV(S, 1).Fill(matrix.Lane(4*row + 3))
	}
	terms := [3]V{newFloats(), newFloats(), newFloats()}
	return func(row int, in [3]V) V {
		for column, term := range terms {
			VFMUL(matrix.Lane(4*row+column), in[column], term)
		}
		for _, term := range []V{terms[1], terms[2], offsets[row]} {
			VFADD(term, terms[0], terms[0])
		}
		return terms[0]
	}
}

func fromRGBANEON() {
	TEXT("fromRGBAVector", fromRGBASignature, 0)
	rows, pixels, mix := [3]R{Pointer("x"), Pointer("y"), Pointer("z")}, Pointer("pixels"), newMixer()
	eachEight(func() {
		rgba, words := NewV(B, 4*16), NewV(H, 8)
		Op("VLD4", pixels.Next(32), rgba.LowHalves())
		var rgb [3]V
		for i := range rgb {
			VUSHLL(0, rgba.Register(i), words)
			rgb[i] = toFloats(words)
		}
		for i, row := range rows {
			mix(i, rgb).Write(row)
		}
	})
	Op("RET")
}

func toRGBANEON() {
	TEXT("toRGBAVector", toRGBASignature, 0)
	rows, pixels, mix := [3]R{Pointer("x"), Pointer("y"), Pointer("z")}, Pointer("pixels"), newMixer()
	rgba := NewV(B, 4*16).Fill(255)
	eachEight(func() {
		in, words := [3]V{newFloats().Read(rows[0]), newFloats().Read(rows[1]), newFloats().Read(rows[2])}, NewV(H, 8)
		for i := range in {
			v := mix(i, in)
			VFCVTZU(v, v)
			VUQXTN(v, words)
			VUQXTN(words, rgba.Register(i))
		}
		Op("VST4", rgba.LowHalves(), pixels.Next(32))
	})
	Op("RET")
}

func squaredErrorNEON() {
	TEXT("squaredErrorVector", squaredErrorSignature, 0)
	a, b, sums := Pointer("a"), Pointer("b"), NewV(D, 4).Fill(0)
	eachEight(func() {
		v, w, misses, squares := NewV(B, 8), NewV(B, 8), NewV(H, 8), NewV(S, 8)
		Op("FMOVD", a.Next(8), v.Scalar())
		Op("FMOVD", b.Next(8), w.Scalar())
		VUABDL(w, v, misses)
		VUMULL(misses, misses, squares)
		VUADDW(Fold(squares, VADDP, 4), sums, sums)
	})
	Op("FMOVD", Fold(sums, VADDP, 1).Scalar(), Result(0))
	Op("RET")
}

// weighMagnitudesNEON makes 32 sums at a time. The two terms of a pair cannot overflow.
func weighMagnitudesNEON() {
	TEXT("weighMagnitudesVector", weighMagnitudesSignature, 0)
	dst, src, left := Pointer("dst"), Pointer("src"), Computed("MOVD", Argument(Param("dst").Len()))
	start := Computed("MOVHU", Argument(Param("start")))
	Op("CBZ", left, "done")
	Repeat("columns", left, 32, func() {
		sums, pair := NewV(H, 32).Fill(start), Pointer("taps")
		Repeat("pair", Computed("MOVD", Argument(Param("taps").Len())), 1, func() {
			terms, weights := sums.Like(), NewV(B, 2*16)
			var magnitudes [2]V
			for i := range magnitudes {
				magnitudes[i] = NewV(B, 32).Read(Computed("ADD", Computed("MOVW", pair.Next(4)), src))
			}
			Op("VLD2R", pair.At(0), weights.List())
			Op("ADD", tapPairBytes-tapPairWeights, pair)
			for i, multiply := range []Instruction{VUMULL, VUMLAL} {
				VABS(magnitudes[i], magnitudes[i])
				multiply(weights.Register(i), magnitudes[i], terms)
			}
			VUQADD(terms, sums, sums)
		})
		sums.Write(dst)
		Op("ADD", 32, src)
	})
	Label("done")
	Op("RET")
}
