package outside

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
		Worst:      63, Best: 0,
	}
	// WebP always has half-size chroma.
	WebP = Definition{
		Name:   "webp",
		Encode: "cwebp -quiet -m 6 -sharp_yuv -sns 0 -af -q {quality} {in}.png -o {out}.webp",
		Decode: "dwebp -quiet {in}.webp -ppm -o {out}.ppm",
		Worst:  0, Best: 100, Step: 0.5,
	}
	// JPEG2000 is a bare codestream with the 9/7 wavelet. Its setting is a PSNR to aim at.
	JPEG2000 = Definition{
		Name:       "jpeg2000",
		Encode:     jpeg2000Encode + " -i {in}.ppm -o {out}.j2k",
		EncodeGray: jpeg2000Encode + " -i {in}.pgm -o {out}.j2k",
		Decode:     "opj_decompress -quiet -allow-partial -i {in}.j2k -o {out}.pnm",
		Worst:      10, Best: 70, Step: 0.01,
	}
)
