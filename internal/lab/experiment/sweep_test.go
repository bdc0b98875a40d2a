package experiment

import (
	"context"
	"errors"
	"fmt"
	"image"
	"maps"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/packet1"
	"github.com/imgmux/imgmux/internal/lab/catalog"
	"github.com/imgmux/imgmux/internal/link/signal"
	"github.com/imgmux/imgmux/noise"
)

// spy adds a scheme with the options of mux to the catalog, which tells of each of its calls.
func spy(t *testing.T, encoding func(), decoding func(format.DecodeOptions)) string {
	flc, _ := catalog.Schemes.Find("flc")
	scheme := *flc
	scheme.Name = "spy"
	scheme.Encoder = func(ctx context.Context, m image.Image, o format.Options) (*format.Encoded, error) {
		encoding()
		return flc.Encode(ctx, m, o)
	}
	scheme.Decode = func(ctx context.Context, in signal.Signal, o format.DecodeOptions) (*format.Decoded, error) {
		decoding(o)
		return flc.Decode(ctx, in, o)
	}
	known := catalog.Schemes
	catalog.Schemes = append(slices.Clip(known), &scheme)
	t.Cleanup(func() { catalog.Schemes = known })
	return scheme.Name
}

func TestARowIsRepeatedOnlyForWhatItUses(t *testing.T) {
	plan := smallPlan("flc", "mux", "mux-fec")
	plan.RepairFEC = true
	plan.Sweeps = []Sweep{{"bpp", []any{0.5, 1.0}}, {"mux-code", []any{"exact", "binary"}}, {"effort", []any{1.0, 2.0}}, {"levels", []any{3.0}}}
	var got []string
	for _, row := range plan.Begin(0, "", Shard{}).Rows {
		got = append(got, strings.TrimSpace(fmt.Sprint(row.Scheme, " ", row.Decoder, " ", row.Without())))
	}
	want := []string{
		"flc plain", "flc repaired effort 1", "flc repaired effort 2",
		"mux plain mux-code exact", "mux plain mux-code binary",
		"mux repaired mux-code exact, effort 1", "mux repaired mux-code exact, effort 2",
		"mux repaired mux-code binary, effort 1", "mux repaired mux-code binary, effort 2",
		"mux-fec repaired bpp 0.5, effort 1", "mux-fec repaired bpp 0.5, effort 2",
		"mux-fec repaired bpp 1, effort 1", "mux-fec repaired bpp 1, effort 2",
	}
	if !slices.Equal(got, want) {
		t.Errorf("the rows are\n%s", strings.Join(got, "\n"))
	}
}

func TestADecodersOptionCostsNoSecondEncoding(t *testing.T) {
	var encodings atomic.Int32
	var efforts [4]atomic.Int32
	plan := smallPlan(spy(t, func() { encodings.Add(1) }, func(o format.DecodeOptions) { efforts[o.Effort].Add(1) }))
	plan.Levels, plan.Sweeps = []float64{0}, []Sweep{{"effort", []any{1.0, 3.0}}}
	run(t, plan, photograph(t, 16))
	if got := fmt.Sprint(encodings.Load(), efforts[0].Load(), efforts[1].Load(), efforts[2].Load(), efforts[3].Load()); got != "1 1 1 0 1" {
		t.Errorf("the encodings, and the decodings at each effort, are %s", got)
	}
}

func TestAnOutsideDecodersLimitsFollowItsOwnPictureAlone(t *testing.T) {
	var limit int64
	s, _ := catalog.Schemes.Find(spy(t, func() {}, func(o format.DecodeOptions) { limit = o.MaxPixels }))
	s.Programs = func(context.Context) (map[string]string, error) { return nil, nil }
	for _, side := range []int{64, 16} {
		plan := smallPlan(s.Name)
		plan.Levels = []float64{0}
		if run(t, plan, photograph(t, side)); limit != int64(side*side) {
			t.Errorf("the limit for %[1]d×%[1]d is %d pixels", side, limit)
		}
	}
}

// Each encoding waits for another, so this ends only if two pictures are at work together.
func TestPicturesShareTheCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	meeting := make(chan bool)
	plan := smallPlan(spy(t, func() {
		select {
		case meeting <- true:
		case <-meeting:
		}
	}, func(format.DecodeOptions) {}))
	var finished atomic.Int32
	err := plan.RunAll(t.Context(), func(start func(Job) error) (err error) {
		for i := range 2 {
			err = errors.Join(err, start(Job{
				Picture: photograph(t, 16), Result: plan.Begin(i, "", Shard{}), Observer: &recorder{medians: map[*Cell]image.Image{}},
				Record: func(Record) error { return nil },
				Finish: func() error { finished.Add(1); return nil },
			}))
		}
		return err
	})
	if err != nil || finished.Load() != 2 {
		t.Errorf("%d pictures were finished: %v", finished.Load(), err)
	}
}

func TestShardsShareOutEveryTrialOnceAndEvenly(t *testing.T) {
	plan := smallPlan("flc", "mux", "mux-fec")
	for count := 1; count < 80; count += 3 {
		owners, loads := map[[4]int]int{}, make([]int, count)
		for shard := range count {
			for picture := range 3 {
				for i, row := range plan.Begin(picture, "", Shard{shard + 1, count}).Rows {
					for j, cell := range row.Cells {
						for k, trial := range cell.Trials {
							if trial.due {
								owners[[4]int{picture, i, j, k}]++
								loads[shard]++
							}
						}
					}
				}
			}
		}
		const trials = 3 * 6 * (1 + 3)
		if len(owners) != trials || slices.Max(slices.Collect(maps.Values(owners))) != 1 || slices.Max(loads)-slices.Min(loads) > 1 {
			t.Errorf("%d shards have %d of the trials, in the shares %v", count, len(owners), loads)
		}
	}
}

func TestTheDefaultBERsLieOnBothSidesOfTheEndOfSoftDecoding(t *testing.T) {
	plan := smallPlan("huffman")
	plan.Levels, plan.AroundSteps = []float64{0}, true
	rows := plan.Begin(0, "", Shard{}).Rows
	levels := rows[1].Levels()
	if len(rows[0].Cells) != 1 || len(levels) != 3 {
		t.Fatalf("the plain row has %d cells, and the repaired one the levels %v", len(rows[0].Cells), levels)
	}
	encoded, err := codec.EncodeBytes(t.Context(), photograph(t, 200), &codec.Options{Scheme: codec.Huffman})
	if err != nil {
		t.Fatal(err)
	}
	for i, ber := range levels[1:] {
		noisy := slices.Clone(encoded.Data)
		if _, err := (noise.BSC{BER: ber}).Corrupt(noisy, 8*len(noisy), 1); err != nil {
			t.Fatal(err)
		}
		var usable [2]float64
		for effort := range usable {
			d, err := codec.DecodeBytes(t.Context(), noisy, &codec.DecodeOptions{Effort: effort})
			if err != nil {
				t.Fatal(err)
			}
			usable[effort] = d.Damage.Usable
		}
		if soft := usable[0] != usable[1]; soft != (i == 0) {
			t.Errorf("BER %g: decoded softly is %t", ber, soft)
		}
	}
}

func TestTheDefaultBERsLieOnBothSidesOfEachStep(t *testing.T) {
	m := photograph(t, 512)
	for _, design := range []float64{0.001, 0.005, 0.02} {
		plan := smallPlan("mux", "mux-fec")
		plan.Levels, plan.AroundSteps = []float64{0, 0.05}, true
		plan.Sweeps = []Sweep{{"design-ber", []any{design}}}
		rows := plan.Begin(0, "", Shard{}).Rows
		if len(rows[0].Cells) != 2 {
			t.Errorf("mux has no step, but %d cells", len(rows[0].Cells))
		}
		encoded, err := codec.EncodeBytes(t.Context(), m, &codec.Options{DesignBER: design, Effort: 1})
		if err != nil {
			t.Fatal(err)
		}
		levels := rows[len(rows)-1].Levels()
		for _, step := range encoded.Steps {
			within := func(low, high float64) bool {
				return slices.ContainsFunc(levels, func(ber float64) bool { return ber >= low*step.BER && ber <= high*step.BER })
			}
			if !within(0.88, 1.03) || !within(1.1, 1.35) {
				t.Errorf("design %g: the step at %g is not between close ones of %v", design, step.BER, levels)
			}
		}
	}
}

func TestPacketsMeetEveryChannel(t *testing.T) {
	o := packet1.Scheme.Defaults()
	o.BPP, o.Effort, o.PacketSize = 2, 1, 100
	file, err := Encode(t.Context(), photograph(t, 96), packet1.Scheme, o)
	if err != nil {
		t.Fatal(err)
	}
	send := func(c Channel) (*Arrival, float64) {
		a, err := file.Transmit(c)
		if err != nil {
			t.Fatal(err)
		}
		r, err := file.Receive(t.Context(), a, format.DecodeOptions{Effort: 1})
		if err != nil {
			t.Fatal(err)
		}
		return a, r.PSNR
	}
	_, full := send(Channel{Settings: catalog.Settings{"loss": 0}})
	if a, psnr := send(Channel{Settings: catalog.Settings{"loss": 0.5}}); a.Packets != 23 || len(a.Stored()) != 100*(23-a.LostPackets) || psnr >= full || psnr < 18 {
		t.Errorf("%d of %d packets lost leave %d bytes and %.1f of %.1f dB", a.LostPackets, a.Packets, len(a.Stored()), psnr, full)
	}
	hard, hardPSNR := send(Channel{Settings: catalog.Settings{"ebn0": 3.5}})
	soft, softPSNR := send(Channel{Settings: catalog.Settings{"ebn0": 3.5}, Soft: true})
	if hard.Flipped == 0 || soft.Flipped != hard.Flipped || softPSNR <= hardPSNR {
		t.Errorf("hard: %d errors, %.1f dB; soft: %d, %.1f dB", hard.Flipped, hardPSNR, soft.Flipped, softPSNR)
	}
}

func TestAGreyReceptionAnswersForTheColourThatItLacks(t *testing.T) {
	red := &image.RGBA{Pix: []byte{255, 0, 0, 255}, Stride: 4, Rect: image.Rect(0, 0, 1, 1)}
	file, err := Encode(t.Context(), red, catalog.Schemes[0], catalog.Schemes[0].Defaults())
	if err != nil {
		t.Fatal(err)
	}
	r, err := file.Receive(t.Context(), &Arrival{Signal: signal.Bits{}}, format.DecodeOptions{})
	if err != nil || r.Failure == nil || r.PSNR < 6 || r.PSNR > 6.02 {
		t.Errorf("mid-grey for red gives %+v, %v", r, err)
	}
}
