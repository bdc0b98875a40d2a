package viewer

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/imgmux/imgmux/internal/lab/experiment"
	"github.com/imgmux/imgmux/internal/picture/imagefile"
)

const fileType = "application/octet-stream"

var errNoFile = errors.New("this panel has no .imx file or packets to save")

// savePicture gives the reconstruction itself, whichever view of it is on the page.
func (v *Viewer) savePicture(ctx context.Context, p panel) (*reply, error) {
	a, err := v.receive(ctx, p)
	if err != nil {
		return nil, err
	}
	if a.picture == nil {
		return nil, errors.New(a.report.Failure)
	}
	var body bytes.Buffer
	png, picture := imagefile.PNG, a.picture
	if d := a.reception; d != nil {
		png, picture = png.WithWhite(d.Info.Precision.White), d.Image
	}
	if err := png.WriteMarked(&body, picture); err != nil {
		return nil, err
	}
	name := p.stem()
	if p.isSent() {
		name += noiseSuffix(p.channel)
	}
	if p.isSent() || p.source.IMX {
		name += "-" + string(p.decoder)
	}
	return &reply{"image/png", body.Bytes(), name + ".png"}, nil
}

func saveSent(_ context.Context, p panel) (*reply, error) {
	if !p.saves() {
		return nil, errNoFile
	}
	return &reply{fileType, p.file.Signal.Stored(), p.stem() + p.scheme.Extension}, nil
}

func saveReceived(_ context.Context, p panel) (*reply, error) {
	if !p.saves() {
		return nil, errNoFile
	}
	arrival, err := p.file.Transmit(p.channel)
	if err != nil {
		return nil, err
	}
	extension := p.scheme.Extension
	if p.channel.Soft || p.channel.Modulation != "" {
		extension = ".f32"
	}
	return &reply{fileType, arrival.Stored(), p.stem() + noiseSuffix(p.channel) + extension}, nil
}

// saves reports whether the panel has a file that a command reads.
func (p panel) saves() bool { return p.isSent() && p.scheme.Extension != "" }

// stem starts the names of a panel's downloads: "camera-mux".
func (p panel) stem() string {
	stem := strings.TrimSuffix(p.source.Name, path.Ext(p.source.Name))
	if p.source.IMX {
		return stem
	}
	return stem + "-" + p.config.Scheme
}

func noiseSuffix(c experiment.Channel) string {
	suffix := ""
	for _, name := range slices.Sorted(maps.Keys(c.Settings)) {
		suffix += "-" + name + strconv.FormatFloat(c.Settings[name], 'f', -1, 64)
	}
	if c.Modulation != "" {
		suffix += "-" + string(c.Modulation)
	}
	if c.Soft {
		suffix += "-soft"
	}
	return suffix + fmt.Sprintf("-seed%d", c.Seed)
}
