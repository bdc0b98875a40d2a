// Package outside runs another program's picture codec as a baseline: fitted to
// a budget by its quality setting, and sent bare or behind the LDPC code of mux-fec.
// It also runs another program as a channel.
package outside

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"regexp"
	"strings"
	"sync"
	"time"
)

// A Definition says how to run a codec.
//
// Its commands are split into words at spaces, but for those within ' or " quotes, and run
// without a shell. In a word, {in} and {out} stand for files. An extension that follows
// is part of the name: {in}.ppm. A picture without one is a PNG.
type Definition struct {
	Name string `json:"name"`
	// Encode reads the picture {in} and writes {out}, at the setting {quality}.
	// A codec with a fixed rate has no {quality}, Worst or Best.
	Encode string `json:"encode"`
	// EncodeGray, if given, takes the place of Encode for grey pictures.
	EncodeGray string `json:"encode_gray,omitempty"`
	// Decode reads {in} and writes the picture {out}.
	Decode string `json:"decode"`

	// Worst and Best are the settings for the smallest and the largest file.
	// Those between them are tried in steps of Step, by default 1.
	Worst float64 `json:"worst,omitempty"`
	Best  float64 `json:"best,omitempty"`
	Step  float64 `json:"step,omitempty"`

	// VersionFlag makes the programs print their version, if --version does not.
	VersionFlag string `json:"version_flag,omitempty"`

	// Seconds limits each run. The default is a minute, and another for each megapixel.
	Seconds float64 `json:"seconds,omitempty"`
	// Megabytes limits the decoder's memory on Linux, since one wrong bit in a picture's size
	// can make it take all there is. The default is 1000, and 200 more for each megapixel.
	Megabytes int `json:"megabytes,omitempty"`

	// A preset may keep only 8 bits, or need a better setting than Best for more.
	eightBit bool
	deepBest float64
}

const maxSettings = 1_000_000

// A name is also that of a scheme, of files and of a row in tables.
var validName = regexp.MustCompile(`^[a-z0-9][a-z0-9_-]{0,31}$`)

// A Codec is a Definition ready to run. It is safe for concurrent use.
type Codec struct {
	Definition
	encode, encodeGray, decode command
	fixed                      bool // its rate

	files    *cache[[]byte]   // by picture and setting
	pictures *cache[decoding] // by file
	sent     sync.Map         // the digests of the files that were given out
}

// New checks a definition, but not yet that its programs are there.
func New(d Definition) (*Codec, error) {
	if !validName.MatchString(d.Name) {
		return nil, fmt.Errorf("the codec's name is %q; it must be up to 32 small letters, digits, - and _", d.Name)
	}
	c := &Codec{Definition: d, fixed: d.fixedRate()}
	c.Step = cmp.Or(d.Step, 1)
	c.files = newCache(32<<20, func(file []byte) int { return len(file) })
	c.pictures = newCache(128<<20, func(d decoding) int { return d.bytes })
	var errEncode, errGray, errDecode error
	var quality []string
	if !c.fixed {
		quality = []string{"{quality}"}
	}
	c.encode, errEncode = parseCodecCommand("encode", d.Encode, "{in}", quality...)
	c.encodeGray, errGray = parseCodecCommand("encode_gray", cmp.Or(d.EncodeGray, d.Encode), "{in}", quality...)
	c.decode, errDecode = parseCodecCommand("decode", d.Decode, "{out}")
	if err := cmp.Or(errEncode, errGray, errDecode, c.checkNumbers()); err != nil {
		return nil, fmt.Errorf("codec %s: %w", d.Name, err)
	}
	return c, nil
}

func (d Definition) fixedRate() bool {
	return d.Worst == 0 && d.Best == 0 && d.Step == 0 && !strings.Contains(d.Encode+d.EncodeGray, "{quality}")
}

func (c *Codec) checkNumbers() error {
	if steps := math.Abs(c.Best-c.Worst) / c.Step; !c.fixed && !(steps >= 1 && steps <= maxSettings) {
		return fmt.Errorf("its quality runs from %g to %g in steps of %g; there must be from 1 to %d steps", c.Worst, c.Best, c.Step, maxSettings)
	}
	if week := 7 * 24 * time.Hour; !(c.Seconds >= 0 && c.Seconds <= week.Seconds()) {
		return fmt.Errorf("its time limit is %g seconds; it must be above 0, and a week at most", c.Seconds)
	}
	if c.Megabytes < 0 {
		return fmt.Errorf("its memory limit is %d megabytes; it must be above 0", c.Megabytes)
	}
	return nil
}

// Programs returns the version of each program, or names the first that cannot be run.
func (c *Codec) Programs(ctx context.Context) (map[string]string, error) {
	return versions(ctx, c.Name, c.VersionFlag, c.encode, c.encodeGray, c.decode)
}

// limits are ample for a sound file, and stop a program that damage has sent astray.
func (c *Codec) limits(pixels int64) limits {
	seconds := cmp.Or(c.Seconds, 60+60*float64(pixels/1e6))
	return limits{time: time.Duration(seconds * float64(time.Second)), bytes: 1<<20 + 16*pixels}
}

const (
	avifEncode = "avifenc -j 1 -s 4 -d 10 --min 0 --max 63 -a end-usage=q -a tune=psnr -a cq-level={quality}"
	// A comment cannot be left out of a codestream, only kept short.
	jpeg2000Encode = "opj_compress -I -C . -q {quality}"
)

// The presets are set for the best PSNR in RGB, not for their programs' defaults, which
// favour the eye or speed. Each program keeps to one core, since trials run side by side.
var (
	// AVIF has full-size chroma, and 10 bits so that the change of colour space loses nothing.
	AVIF = Definition{
		Name:       "avif",
		Encode:     avifEncode + " -y 444 {in}.png {out}.avif",
		EncodeGray: avifEncode + " -y 400 {in}.png {out}.avif",
		Decode:     "avifdec -j 1 -d 8 --png-compress 0 {in}.avif {out}.png",
		Worst:      63, Best: 0, eightBit: true,
	}
	// WebP always has half-size chroma.
	WebP = Definition{
		Name:   "webp",
		Encode: "cwebp -quiet -m 6 -sharp_yuv -sns 0 -af -q {quality} {in}.png -o {out}.webp",
		Decode: "dwebp -quiet {in}.webp -ppm -o {out}.ppm",
		Worst:  0, Best: 100, Step: 0.5, VersionFlag: "-version", eightBit: true,
	}
	// JPEG2000 is a bare codestream with the 9/7 wavelet. Its setting is a PSNR to aim at.
	JPEG2000 = Definition{
		Name:       "jpeg2000",
		Encode:     jpeg2000Encode + " -i {in}.ppm -o {out}.j2k",
		EncodeGray: jpeg2000Encode + " -i {in}.pgm -o {out}.j2k",
		Decode:     "opj_decompress -quiet -allow-partial -i {in}.j2k -o {out}.pnm",
		Worst:      10, Best: 70, Step: 0.01, VersionFlag: "-h", deepBest: 130,
	}
)
