package station

import (
	"math"
	"math/bits"
	"slices"

	"github.com/imgmux/imgmux/internal/format/sound"
	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/dsp/window"
)

// A row of the waterfall is a spectrum from 0 to waterfallHz. The page's canvas has as many rows and columns.
const (
	waterfallHz      = 3500
	waterfallColumns = 280
	waterfallRows    = 120
	rowsPerSecond    = 10
)

// A waterfall is a short-time Fourier transform of live sound.
type waterfall struct {
	rate     int
	fft      *fourier.FFT
	window   []float64
	waiting  []float32
	frame    []float64
	spectrum []complex128
}

func newWaterfall(rate int) *waterfall {
	length := 1 << (bits.Len(uint(rate/rowsPerSecond)) - 1) // the longest power of two within a row's time
	return &waterfall{
		rate: rate, fft: fourier.NewFFT(length), window: window.Hann(slices.Repeat([]float64{1}, length)),
		frame: make([]float64, length), spectrum: make([]complex128, length/2+1),
	}
}

// add returns the rows that the samples complete. A nil waterfall gives none.
func (w *waterfall) add(samples []float32) (rows [][]byte) {
	if w == nil {
		return nil
	}
	w.waiting = append(w.waiting, samples...)
	for hop := w.rate / rowsPerSecond; len(w.waiting) >= hop; w.waiting = slices.Delete(w.waiting, 0, hop) {
		rows = append(rows, w.row())
	}
	return rows
}

// row gives each column in dB below a sine at full scale.
func (w *waterfall) row() []byte {
	for i, weight := range w.window {
		w.frame[i] = weight * float64(w.waiting[i])
	}
	w.fft.Coefficients(w.spectrum, w.frame)
	length := float64(len(w.frame))
	row := make([]byte, waterfallColumns)
	for column := range row {
		hertz := (float64(column) + 0.5) * waterfallHz / waterfallColumns
		bin := w.spectrum[int(math.Round(hertz*length/float64(w.rate)))]
		amplitude := math.Hypot(real(bin), imag(bin)) * 4 / length
		row[column] = byte(math.Round(max(0, min(math.MaxUint8, -20*math.Log10(amplitude)))))
	}
	return row
}

// A Monitor is the last seconds of a live sound, as an operator watches them while tuning.
type Monitor struct {
	Rows   [][]byte   `json:"rows"` // of the waterfall, oldest first
	Next   int64      `json:"next"` // the number of the row to come
	Level  Level      `json:"level"`
	Signal *Reception `json:"signal,omitempty"` // the one on the air, by itself
}

type monitor struct {
	Monitor
	onAir *sound.Capture
}

func (m *monitor) update(rows [][]byte, level Level, onAir *sound.Capture) {
	m.Rows = append(m.Rows, rows...)
	m.Rows = m.Rows[max(0, len(m.Rows)-waterfallRows):]
	m.Next += int64(len(rows))
	m.Level = level
	if onAir == nil {
		m.Signal = nil
	} else if onAir != m.onAir {
		m.Signal = receptionOf(onAir, true)
	}
	m.onAir = onAir
}

// Monitor returns that of an input of live sound, with its rows from the given number on.
func (s *Station) Monitor(name string, from int64) (Monitor, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, in := range s.inputs {
		if m := in.monitor.Monitor; in.Name == name && m.Next > 0 {
			if wanted := m.Next - from; wanted >= 0 && wanted < int64(len(m.Rows)) {
				m.Rows = m.Rows[len(m.Rows)-int(wanted):]
			}
			return m, true
		}
	}
	return Monitor{}, false
}
