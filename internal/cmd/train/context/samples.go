package main

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"

	"github.com/imgmux/imgmux/internal/coeff"
)

// writeSamples writes a file for each net. A record is its inputs, the set of states,
// whether the index was known not to be zero, and the index as 16 bits.
func writeSamples(s settings) (err error) {
	m, err := s.loadModel()
	if err != nil {
		return err
	}
	o := &coeff.Observer{QuantizeLinearly: m.Nets == nil}
	if m.Nets == nil {
		m.Nets = new(coeff.Nets)
	}
	var files [len(m.Nets)]*bufio.Writer
	for i := range files {
		f, createErr := os.Create(filepath.Join(s.outDir, fmt.Sprintf("net%d.samples", i)))
		if createErr != nil {
			return createErr
		}
		files[i] = bufio.NewWriter(f)
		defer func() { err = errors.Join(err, files[i].Flush(), f.Close()) }()
	}
	random := rand.New(rand.NewPCG(s.seed, 3))
	var kept float64
	var record []byte
	o.Net = func(n *coeff.NetSample) {
		if n.Net < 3 && random.Float64() >= kept || random.Float64() >= 3*kept {
			return
		}
		record = append(append(append(record[:0], n.Early[:]...), n.Late[:]...), byte(n.Set), 0)
		if n.Nonzero {
			record[len(record)-1] = 1
		}
		record = binary.LittleEndian.AppendUint16(record, uint16(max(-32767, min(32767, n.Index))))
		_, _ = files[n.Net].Write(record) // Flush reports an error
	}
	for range s.crops {
		c := s.drawCrop(random)
		// A per cent saved counts the same at any rate, so fine steps must not drown the rest.
		kept = min(1, c.steps[len(c.steps)-1]/60)
		o.Encode(c.planes, m, c.steps)
	}
	return nil
}
