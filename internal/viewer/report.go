package viewer

import (
	"fmt"
	"image"
	"math"
	"strconv"
	"strings"

	"github.com/imgmux/imgmux/codec"
	"github.com/imgmux/imgmux/internal/experiment"
	"github.com/imgmux/imgmux/metrics"
)

// A report is the text and the marks that go with a panel's picture.
type report struct {
	Failure   string `json:"failure,omitempty"`
	Rate      string `json:"rate,omitempty"`
	PSNR      string `json:"psnr,omitempty"`
	SSIM      string `json:"ssim,omitempty"`
	Damage    string `json:"damage,omitempty"`
	Facts     []fact `json:"facts,omitempty"`
	IMX       bool   `json:"imx,omitempty"` // whether there is an .imx file to save
	Lost      []box  `json:"lost,omitempty"`
	Corrected []box  `json:"corrected,omitempty"`
	Bands     []box  `json:"bands,omitempty"`
}

type fact struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// A box is x, y, width and height, in pixels of the source.
type box [4]int

func boxOf(r image.Rectangle) box { return box{r.Min.X, r.Min.Y, r.Dx(), r.Dy()} }

// reportTrial describes a file that the viewer sent itself, and so can score.
func reportTrial(file *experiment.File, received []byte, reception *experiment.Reception) report {
	var r report
	flipped := int(math.Round(metrics.BitErrorRate(file.Data, received) * 8 * float64(len(received))))
	r.Damage = counted(flipped, "bit") + " flipped"
	if reception.Failure != nil {
		r.Failure = "No picture: " + reception.Failure.Error()
	} else {
		r.PSNR = strings.Replace(fmt.Sprintf("%.1f dB", reception.PSNR), "+Inf", "∞", 1)
		r.SSIM = fmt.Sprintf("%.3f", reception.SSIM)
		r.Damage += ", " + losses(reception.Damage)
		r.addDamage(reception.Damage)
	}
	r.addFile(file.Info)
	return r
}

// reportFile describes a file of which nothing is known but what it shows.
func reportFile(decoded *codec.Decoded) report {
	r := report{Damage: "No damage found"}
	if decoded.Damage.Found {
		r.Damage = "Damage found, " + losses(decoded.Damage)
	}
	r.addDamage(decoded.Damage)
	r.addFile(decoded.Info)
	return r
}

func losses(d codec.Damage) string {
	lost, whole, unit := d.LostSegments(), len(d.Segments), "segment"
	if whole == 0 {
		lost, whole, unit = d.LostBlocks, d.Blocks, "block"
	}
	if lost == 0 {
		return "no " + unit + " lost"
	}
	return grouped(lost) + " of " + counted(whole, unit) + " lost"
}

func (r *report) add(name, format string, args ...any) {
	r.Facts = append(r.Facts, fact{name, fmt.Sprintf(format, args...)})
}

func (r *report) addDamage(d codec.Damage) {
	for _, segment := range d.Segments {
		switch segment.State {
		case codec.Lost:
			r.Lost = append(r.Lost, boxOf(segment.Bounds))
		case codec.Corrected:
			r.Corrected = append(r.Corrected, boxOf(segment.Bounds))
		}
	}
	r.add("Estimated BER", "%.2g", d.BER)
	if whole := len(d.Segments); whole > 0 {
		r.add("Segments", "%s", grouped(whole))
		r.add("– corrected", "%s", grouped(len(r.Corrected)))
		r.add("– lost", "%s", grouped(len(r.Lost)))
	}
	if d.Blocks > 0 {
		r.add("LDPC blocks", "%s of %s lost", grouped(d.LostBlocks), grouped(d.Blocks))
	}
	if d.MissingBytes > 0 {
		r.add("Cut off the end", "%s", counted(d.MissingBytes, "byte"))
	}
	if d.ExtraBytes > 0 {
		r.add("Ignored at the end", "%s", counted(d.ExtraBytes, "byte"))
	}
}

func (r *report) addFile(info codec.Info) {
	bits := 8 * float64(info.Bytes)
	r.Rate = fmt.Sprintf("%.2f bpp", bits/float64(info.Width)/float64(info.Height))
	r.add("Scheme", "%s", info.Options.Scheme)
	if designBER := info.Options.DesignBER; designBER != 0 {
		r.add("Design BER", "%g", max(designBER, 0))
	}
	r.add("File", "%s", counted(info.Bytes, "byte"))
	for _, part := range info.Parts {
		r.add("– "+part.Name, "%.1f %%", 100*float64(part.Bits)/bits)
	}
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
