package viewer

import (
	"errors"
	"fmt"
	"image"
	"math"
	"strconv"
	"strings"

	"github.com/imgmux/imgmux/internal/format"
	"github.com/imgmux/imgmux/internal/format/packet1/reassembly"
	"github.com/imgmux/imgmux/internal/lab/catalog"
	"github.com/imgmux/imgmux/internal/lab/experiment"
	"github.com/imgmux/imgmux/internal/station"
)

// A report is the text and the marks that go with a panel's picture.
type report struct {
	Failure   string   `json:"failure,omitempty"`
	Draft     string   `json:"draft,omitempty"` // its kind, if more effort may give a better frame
	Rate      string   `json:"rate,omitempty"`
	PSNR      string   `json:"psnr,omitempty"`
	Decibels  *float64 `json:"decibels,omitempty"` // the PSNR, if it is finite
	SSIM      string   `json:"ssim,omitempty"`
	Damage    string   `json:"damage,omitempty"`
	Facts     []fact   `json:"facts,omitempty"`
	Saves     bool     `json:"saves,omitempty"` // whether there is a file to save
	Lost      [][]box  `json:"lost,omitempty"`  // by layer, since layers cover the same pixels
	Corrected []box    `json:"corrected,omitempty"`
	Bands     []box    `json:"bands,omitempty"`
}

type fact struct {
	Name  string `json:"name"`
	Value string `json:"value"`
	// Share is the size of a part of the fact above, from 0 to 1.
	Share *float64 `json:"share,omitempty"`
}

// A box is x, y, width and height, in pixels of the source.
type box [4]int

func boxOf(r image.Rectangle) box { return box{r.Min.X, r.Min.Y, r.Dx(), r.Dy()} }

// reportTrial describes a file that the viewer sent itself, and so can score.
func reportTrial(file *experiment.File, received *experiment.Arrival, reception *experiment.Reception) report {
	r := report{Damage: counted(received.Flipped, "error")}
	analogue := file.Scheme.Emits == format.Symbols
	if analogue {
		r.Damage = "Noise on every symbol"
	} else if received.Packets > 0 {
		r.Damage = grouped(received.LostPackets) + " of " + counted(received.Packets, "packet") + " lost"
	}
	switch {
	case errors.Is(reception.Failure, reassembly.ErrTooFew):
		r.Failure = "No picture: too few packets came through"
	case reception.Failure != nil && (analogue || received.Flipped > 0):
		r.Failure = "No picture: the noise has destroyed even the header"
	case reception.Failure != nil:
		r.Failure = "No picture: " + reception.Failure.Error()
	case analogue:
		r.addScores(reception)
		r.addBase(reception.Damage)
	case file.Scheme.PlainOnly: // which has no checks to tell of either
		r.addScores(reception)
	default:
		r.addScores(reception)
		if received.Flipped+received.LostPackets > 0 {
			r.Damage += ", " + losses(reception.Damage)
		}
		r.addTrialDamage(file.Scheme, reception.Damage)
	}
	r.addFile(file.Info)
	return r
}

// addTrialDamage leaves out what a scheme's decoder does not estimate.
func (r *report) addTrialDamage(scheme *format.Scheme, d format.Damage) {
	if scheme.Extension != "" {
		r.addUsable(d.Usable)
	}
	if scheme.Emits != format.Packets {
		r.addDamage(d)
	} else if len(d.Segments) > 0 {
		r.addSegments(d)
	}
}

// addBase tells of the digital part of a scheme that sends symbols, if it has one.
func (r *report) addBase(d format.Damage) {
	if d.LostBlocks > 0 {
		r.Damage = "Base damaged, detail lost"
	} else if d.Blocks > 0 {
		r.Damage = "Base whole, detail as the SNR allows"
	}
	r.addUsable(d.Usable)
}

// addSymbols gives the rate as the bandwidth ratio, in which all schemes can be compared.
func (r *report) addSymbols(symbols int, info format.Info, modulation catalog.Modulation) {
	r.Rate = "ratio " + catalog.FormatRatio(float64(symbols)/float64(info.Pixels()*info.Planes()))
	r.add("Symbols", grouped(symbols))
	if modulation != "" {
		r.add("Modulation", strings.ToUpper(string(modulation)))
	}
}

func (r *report) addScores(reception *experiment.Reception) {
	r.PSNR, r.SSIM = "∞ dB", fmt.Sprintf("%.3f", reception.SSIM)
	if !math.IsInf(reception.PSNR, 1) {
		r.PSNR, r.Decibels = fmt.Sprintf("%.1f dB", reception.PSNR), new(reception.PSNR)
	}
}

// reportFile describes a file of which nothing is known but what it shows.
func reportFile(decoded *format.Decoded) report {
	r := report{Damage: "No errors found"}
	if measured := decoded.Info.Measured; measured != nil {
		r.Damage = "Noise on every symbol"
		r.add("Measured SNR", fmt.Sprintf("%.1f dB", measured.SNR))
		r.addBase(decoded.Damage)
		r.addFile(decoded.Info)
		r.addSymbols(decoded.Info.Symbols, decoded.Info, "")
		return r
	}
	if decoded.Damage.Found {
		r.Damage = "Errors found, " + losses(decoded.Damage)
	}
	if decoded.Info.Reception != nil {
		r.add("Received as", decoded.Info.Reception.String())
	}
	r.addUsable(decoded.Damage.Usable)
	r.addDamage(decoded.Damage)
	r.addFile(decoded.Info)
	return r
}

// reportPackets describes the packets of a picture in a reception.
func reportPackets(heard *station.Finding) report {
	r := report{Damage: "Complete"}
	if heard.Problem != "" {
		r.Damage = heard.Problem
	} else if !heard.Complete {
		r.Damage = counted(heard.Missing, "more packet") + " would complete it"
	}
	r.add("Received as", heard.Form)
	if heard.Callsign != "" {
		r.add("From", heard.Callsign)
	}
	r.addUsable(heard.Usable)
	r.add("Packet size", counted(heard.PacketSize, "byte"))
	r.add("Packets heard", grouped(heard.Packets))
	r.add("Needed for the full picture", grouped(heard.Needed))
	if heard.InnerCode {
		r.add("Bits corrected", grouped(int(heard.CorrectedBits)))
	}
	return r
}

func (r *report) add(name, value string) {
	r.Facts = append(r.Facts, fact{Name: name, Value: value})
}

func (r *report) addPart(name, value string, share float64) {
	r.Facts = append(r.Facts, fact{name, value, &share})
}

func (r *report) addFile(info format.Info) {
	bits := 8 * float64(info.Bytes)
	r.Rate = fmt.Sprintf("%.2f bpp", bits/float64(info.Width)/float64(info.Height))
	s, _ := catalog.Schemes.Find(info.Options.Scheme)
	r.add("Scheme", fmt.Sprintf("%s (%s)", s.Look.Title, s.Name))
	if s.Corrects() {
		r.add("Design BER", decimal(info.Options.DesignBER, 4))
	}
	r.add("File", counted(info.Bytes, "byte"))
	for _, part := range info.Parts {
		share := float64(part.Bits) / bits
		r.addPart(part.Name, fmt.Sprintf("%.1f %%", 100*share), share)
	}
}

// decimal gives some digits of a rate, with no exponent, as the slider does.
func decimal(rate float64, digits int) string {
	return strconv.FormatFloat(experiment.Round(rate, digits), 'f', -1, 64)
}

// counted gives "1 bit" or "12,345 bits".
func counted(n int, unit string) string {
	if n != 1 {
		unit += "s"
	}
	return grouped(n) + " " + unit
}

func grouped(n int) string {
	if n < 1000 {
		return strconv.Itoa(n)
	}
	return fmt.Sprintf("%s,%03d", grouped(n/1000), n%1000)
}

// losses calls a lost segment damaged, since its part of the picture is still there to see.
func losses(d format.Damage) string {
	switch lost := d.LostSegments(); {
	case lost > 0:
		unit := "segment"
		if layers := len(segmentsByLayer(d)); layers > 1 && layers == len(d.Segments) {
			unit = "layer"
		}
		return grouped(lost) + " of " + counted(len(d.Segments), unit) + " damaged"
	case d.LostBlocks > 0:
		return grouped(d.LostBlocks) + " of " + counted(d.Blocks, "block") + " beyond correction"
	case d.Blocks > 0:
		return "all corrected"
	case len(d.Segments) > 0:
		return "every segment sound"
	case d.Found:
		return "some detail missing"
	}
	return "picture complete"
}

func segmentsByLayer(d format.Damage) (layers [][]format.Segment) {
	for _, segment := range d.Segments {
		for len(layers) <= segment.Layer {
			layers = append(layers, nil)
		}
		layers[segment.Layer] = append(layers[segment.Layer], segment)
	}
	return layers
}

// boxesIn never returns nil, so that the page gets a list.
func boxesIn(state format.State, segments []format.Segment) []box {
	boxes := []box{}
	for _, segment := range segments {
		if segment.State == state {
			boxes = append(boxes, boxOf(segment.Bounds))
		}
	}
	return boxes
}

func (r *report) addDamage(d format.Damage) {
	if d.BER > 0 || d.LostSegments() == 0 { // a baseline without parity has no estimate
		r.add("Estimated BER", decimal(d.BER, 2))
	}
	if d.Blocks > 0 {
		r.add("LDPC blocks", grouped(d.Blocks))
		r.addCount("beyond correction", d.LostBlocks, d.Blocks)
	}
	r.addSegments(d)
	if d.MissingBytes > 0 {
		r.add("Cut off the end", counted(d.MissingBytes, "byte"))
	}
	if d.ExtraBytes > 0 {
		r.add("Ignored at the end", counted(d.ExtraBytes, "byte"))
	}
}

// addUsable rounds down, so that only the whole reads as 100 %.
func (r *report) addUsable(share float64) {
	r.add("Usable data", fmt.Sprintf("%g %%", math.Floor(1000*share)/10))
}

func (r *report) addSegments(d format.Damage) {
	r.add("Segments", grouped(len(d.Segments)))
	if r.Corrected = boxesIn(format.Corrected, d.Segments); len(r.Corrected) > 0 {
		r.addCount("corrected by repair", len(r.Corrected), len(d.Segments))
	}
	layers := segmentsByLayer(d)
	for i, segments := range layers {
		lost := boxesIn(format.Lost, segments)
		r.Lost = append(r.Lost, lost)
		r.addCount("damaged"+inLayer(i, len(layers)), len(lost), len(segments))
	}
}

func inLayer(layer, layers int) string {
	switch {
	case layers == 1:
		return ""
	case layer == 0:
		return " in layer 1, the coarsest"
	case layer == layers-1:
		return fmt.Sprintf(" in layer %d, the finest", layers)
	}
	return fmt.Sprintf(" in layer %d", layer+1)
}

func (r *report) addCount(name string, count, whole int) {
	r.addPart(name, grouped(count), float64(count)/float64(max(whole, 1)))
}
