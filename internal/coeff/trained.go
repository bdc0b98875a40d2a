package coeff

import (
	_ "embed"
	"encoding/binary"
	"errors"
	"sync"
)

// internal/cmd/train/context writes these files. They are part of the format.
var (
	//go:embed linear.bin
	linearFile []byte
	//go:embed nets.bin
	netsFile []byte
)

var (
	trainedLinear = sync.OnceValue(func() *Linear { return must(ParseLinear(linearFile)) })
	trainedNets   = sync.OnceValue(func() *Nets { return must(ParseNets(netsFile)) })
)

func trained(useNets bool) Model {
	if useNets {
		return Model{trainedLinear(), trainedNets()}
	}
	return Model{Linear: trainedLinear()}
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

var errMisfit = errors.New("coeff: the file does not fit the model")

// ParseLinear reads the fields of a Linear in order, little-endian.
func ParseLinear(file []byte) (*Linear, error) {
	l := new(Linear)
	if n, err := binary.Decode(file, binary.LittleEndian, l); err != nil || n != len(file) {
		return nil, errMisfit
	}
	return l, nil
}

// ParseNets reads the numbers of Nets in order, each a signed varint.
func ParseNets(file []byte) (*Nets, error) {
	nets, r := new(Nets), &varints{rest: file}
	for i := range nets {
		n := &nets[i]
		fill(r, n.Bias[:])
		for j := range 2 * len(n.Inputs) {
			fill(r, n.Inputs[j/2][j%2][:])
		}
		fill(r, n.SecondBias[:])
		for j := range n.Second {
			for k := range n.Second[j] {
				fill(r, n.Second[j][k][:])
			}
		}
		for j := range n.Head {
			fill(r, n.Head[j][:])
		}
		for j := range len(n.Laws) * bucketLaws {
			fill(r, n.Laws[j/bucketLaws][j%bucketLaws][:])
		}
	}
	if r.failed || len(r.rest) > 0 {
		return nil, errMisfit
	}
	return nets, nil
}

type varints struct {
	rest   []byte
	failed bool
}

func fill[T int16 | int32](r *varints, numbers []T) {
	for i := range numbers {
		v, n := binary.Varint(r.rest)
		numbers[i], r.rest = T(v), r.rest[max(n, 0):]
		r.failed = r.failed || n <= 0 || int64(numbers[i]) != v
	}
}
