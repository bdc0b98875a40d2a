package codec

import (
	"context"
	"image"

	"github.com/imgmux/imgmux/internal/format/frame"
	"github.com/imgmux/imgmux/internal/format/paper"
)

func encodePaper(ctx context.Context, m image.Image, o *Options, expendable bool) (*Encoded, error) {
	data, header, err := paper.Encode(ctx, m, o.paperParams(), expendable)
	if err != nil {
		return nil, publicError(err)
	}
	return &Encoded{Data: data, Info: newInfo(header.Summary, paperOptions(header.Params))}, nil
}

func openPaper(framed *frame.Frame, maxPixels int64) (*file, error) {
	f, err := paper.Open(framed, maxPixels)
	if err != nil {
		return nil, err
	}
	return newFile(f.Summary, paperOptions(f.Params), f.Decode, f.Guide), nil
}

func (o *Options) paperParams() paper.Params {
	return paper.Params{
		Scheme: string(o.Scheme), Levels: o.Levels, LFBits: o.LFBits, HFBits: o.HFBits, SyncLines: o.SyncLines,
		HFCode: string(o.HFCode), MuxCode: string(o.MuxCode), CodewordBits: o.CodewordBits, MaxPrime: o.MaxPrime,
	}
}

func paperOptions(p paper.Params) Options {
	return Options{
		Scheme: Scheme(p.Scheme), Levels: p.Levels, LFBits: p.LFBits, HFBits: p.HFBits, SyncLines: p.SyncLines,
		HFCode: HFCode(p.HFCode), MuxCode: MuxCode(p.MuxCode), CodewordBits: p.CodewordBits, MaxPrime: p.MaxPrime,
	}
}
