package experiment

import (
	"context"
	"errors"
	"image"
	"reflect"
	"runtime"
	"sync"
	"testing"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/lab/catalog"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
	"github.com/imgmux/imgmux/metrics"
	"github.com/imgmux/imgmux/samples"
)

func photograph(t *testing.T, width int) image.Image {
	t.Helper()
	picture, err := imagefile.Decode(samples.Camera(), 0)
	if err != nil {
		t.Fatal(err)
	}
	m, err := imagefile.Resize(picture.Image, width, 0, 0)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// A recorder is an Observer that keeps everything.
type recorder struct {
	mu      sync.Mutex
	tasks   int
	medians map[*Cell]image.Image
	fail    func() error
}

func (r *recorder) Advance(n int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.tasks += n
}

func (r *recorder) Median(_ *Row, cell *Cell, m image.Image) error {
	if r.fail != nil {
		return r.fail()
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.medians[cell] = m
	return nil
}

func run(t *testing.T, p *Plan, m image.Image) (*Result, *recorder) {
	t.Helper()
	seen := &recorder{medians: map[*Cell]image.Image{}}
	result, err := p.Run(t.Context(), m, seen)
	if err != nil {
		t.Fatal(err)
	}
	if want := p.Begin(0, "", Shard{}).Tasks(); seen.tasks != want {
		t.Errorf("%d tasks were made of %d", seen.tasks, want)
	}
	return result, seen
}

func smallPlan(schemes ...string) *Plan {
	return &Plan{
		Schemes: schemes, Decoders: []Decoder{Plain, Repaired}, Sweeps: []Sweep{{"bpp", []any{2.0}}, {"effort", []any{1.0}}},
		Level: "ber", Levels: []float64{0, 0.02}, Trials: 3, Seed: 7,
	}
}

func TestSameResultsOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	plan, m := smallPlan(catalog.DefaultSchemes(catalog.BER).Names()...), photograph(t, 144)
	one, _ := run(t, plan, m)
	runtime.GOMAXPROCS(7)
	if seven, _ := run(t, plan, m); !reflect.DeepEqual(one, seven) {
		t.Error("one core and seven give different results")
	}
	if want := 2 * len(plan.Schemes); len(one.Rows) != want {
		t.Errorf("%d rows, want %d; skipped: %v", len(one.Rows), want, one.Skipped)
	}
}

func TestACellDependsOnTheSeedAndNotOnItsNeighbours(t *testing.T) {
	m := photograph(t, 64)
	wide, _ := run(t, smallPlan("flc", "mux"), m)
	alone := smallPlan("mux")
	alone.Decoders, alone.Levels = []Decoder{Repaired}, []float64{0.02}
	cellOf := func() *Cell {
		result, _ := run(t, alone, m)
		return result.Rows[0].Cells[0]
	}
	want := wide.Rows[3].Cells[1]
	if got := cellOf(); !reflect.DeepEqual(got, want) {
		t.Errorf("alone %v, with others %v", got, want)
	}
	if want.Trials[0].PSNR == want.Trials[1].PSNR {
		t.Error("two trials had the same noise")
	}
	if alone.Seed++; cellOf().PSNR().Mean == want.PSNR().Mean {
		t.Error("the seed changes nothing")
	}
	if alone.Seed, alone.Sweeps = alone.Seed-1, append(alone.Sweeps, Sweep{"burst", []any{32.0}}); cellOf().PSNR().Mean == want.PSNR().Mean {
		t.Error("bursts change nothing")
	}
}

func TestSeedsFollowTheDocumentedRule(t *testing.T) {
	plan := smallPlan("flc")
	seed := func() uint64 { return plan.Begin(5, "123456789", Shard{2, 3}).Rows[0].Cells[1].Trials[2].Seed }
	// The CRC-32 of that name is 3,421,780,262.
	if got := seed(); got != (7+421_780_262)*1_000_000+2 {
		t.Errorf("got %d", got)
	}
	if plan.Release2 = true; seed() != 7_000_002 {
		t.Errorf("in release 2: %d", seed())
	}
}

func TestAnOutsideCodecHasOneRowOfADecoderThatWasAskedFor(t *testing.T) {
	for want, decoders := range map[Decoder][]Decoder{Plain: {Plain}, Repaired: {Repaired, Plain}} {
		plan := smallPlan("avif-fec")
		plan.Decoders = decoders
		if rows := plan.Begin(0, "", Shard{}).Rows; len(rows) != 1 || rows[0].Decoder != want {
			t.Errorf("%v gives %d rows, the first %s", decoders, len(rows), rows[0].Decoder)
		}
	}
}

func TestTheMedianPictureHasTheMedianScore(t *testing.T) {
	m := photograph(t, 64)
	result, seen := run(t, smallPlan("huffman"), m)
	for _, row := range result.Rows {
		for _, cell := range row.Cells {
			if got, err := metrics.PSNR(m, seen.medians[cell]); err != nil || got != cell.Median().PSNR {
				t.Errorf("%s at %g: %g dB (%v), want %g", row.Decoder, cell.Level, got, err, cell.Median().PSNR)
			}
		}
	}
}

func TestALostHeaderIsScoredAsMidGray(t *testing.T) {
	m, plan := photograph(t, 64), smallPlan("mux", "jpeg-fec")
	plan.Levels = []float64{0.5}
	want, _ := metrics.PSNR(m, (&File{Original: m}).noPicture(nil).Image)
	result, _ := run(t, plan, m)
	for _, row := range result.Rows {
		if cell := row.Cells[0]; cell.Failures() != plan.Trials || cell.PSNR().Mean != want {
			t.Errorf("%s: %+v", row.Scheme, cell)
		}
	}
}

func TestASchemeThatCannotCodeThePictureIsSkipped(t *testing.T) {
	plan := smallPlan("jpeg-fec", "flc")
	plan.Sweeps = []Sweep{{"bytes", []any{10.0}}}
	result, _ := run(t, plan, photograph(t, 32))
	var tooSmall *format.BudgetError
	if len(result.Rows) != 2 || len(result.Skipped) != 2 || !errors.As(result.Skipped[0].Err, &tooSmall) {
		t.Errorf("got %+v", result)
	}
}

func TestARunStops(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	m, plan, full := photograph(t, 32), smallPlan("flc", "mux"), errors.New("disk full")
	if _, err := plan.Run(t.Context(), m, &recorder{fail: func() error { return full }}); err != full {
		t.Errorf("with a failing observer: %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	seen := &recorder{fail: func() error { cancel(); return nil }}
	if _, err := plan.Run(ctx, m, seen); !errors.Is(err, context.Canceled) || seen.tasks > plan.Begin(0, "", Shard{}).Tasks()/2 {
		t.Errorf("cancelled: %v after %d tasks", err, seen.tasks)
	}
}
