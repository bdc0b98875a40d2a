package main

import (
	"context"
	"fmt"
	"math"
	"os"
	"os/exec"
	"runtime"

	"github.com/imgmux/imgmux/internal/lab/viewer"
	"github.com/imgmux/imgmux/internal/sys/localpage"
	"github.com/imgmux/imgmux/samples"
	"github.com/spf13/pflag"
)

func init() {
	register(&command{
		name:     "view",
		operands: "[IMAGE | FILE.imx]",
		summary:  "see in a browser what noise does to each scheme",
		details: `Serves a page to this machine alone, prints its address and opens the browser where
there is one. A picture goes through the real codec and channel as you move the slider;
with no argument it is the built-in photograph. An .imx file is shown with its damage
report. Ctrl-C stops the server.`,
		example: `imgmux view
imgmux view photo.jpg --fit 2048
imgmux view received.imx --port 8080 --no-browser`,
		graceful: true,
		setup:    setupView,
	})
}

type viewCommand struct {
	port      int
	noBrowser bool
	limits    viewer.Limits
}

func setupView(flags *pflag.FlagSet) action {
	v := new(viewCommand)
	flags.IntVar(&v.port, "port", 0, "listen on port `N` of 127.0.0.1 (default: any free one)")
	flags.BoolVar(&v.noBrowser, "no-browser", false, "only print the address")
	flags.IntVar(&v.limits.Fit, "fit", viewer.DefaultFit, "scale a picture down until no side is above `N` pixels; 0 keeps its size")
	addMaxPixelsFlag(flags, &v.limits.MaxPixels)
	return v.run
}

func (v *viewCommand) run(ctx context.Context, c *console, args []string) error {
	if err := wantOperands(args, 0, "IMAGE"); err != nil {
		return err
	}
	if v.port < 0 || v.port > math.MaxUint16 {
		return usagef("--port is %d; it must be from 0 to %d", v.port, math.MaxUint16)
	}
	if v.limits.Fit < 0 {
		return usagef("--fit is %d; it must not be negative", v.limits.Fit)
	}
	page, err := v.open(c, args)
	if err != nil {
		return err
	}
	listener, err := localpage.Listen(v.port)
	if err != nil {
		return fmt.Errorf("%w (--port chooses another)", err)
	}
	address := fmt.Sprintf("http://%s/", listener.Addr())
	c.printf("%s\n", address)
	c.notef("the viewer is running; Ctrl-C stops it")
	if !v.noBrowser {
		openBrowser(c, address)
	}
	return page.Serve(ctx, listener)
}

func (v *viewCommand) open(c *console, args []string) (*viewer.Viewer, error) {
	if len(args) == 0 {
		return viewer.New("camera.png", samples.Camera(), v.limits)
	}
	data, err := readInput(c, args[0], mostCodedBytes(v.limits.MaxPixels))
	if err != nil {
		return nil, err
	}
	page, err := viewer.New(inputName(args[0]), data, v.limits)
	if err != nil {
		return nil, inputError(args[0], err)
	}
	return page, nil
}

func openBrowser(c *console, address string) {
	opener := browserOpener(runtime.GOOS)
	if opener == nil {
		return
	}
	browser := exec.Command(opener[0], append(opener[1:], address)...)
	if err := browser.Start(); err != nil {
		c.notef("open the address yourself: %v", err)
		return
	}
	go browser.Wait() // some openers last as long as the browser
}

// browserOpener returns the start of a command that opens an address, or nil where there is no desktop.
func browserOpener(system string) []string {
	switch {
	case os.Getenv("BROWSER") != "":
		return []string{os.Getenv("BROWSER")}
	case system == "darwin":
		return []string{"open"}
	case system == "windows":
		return []string{"rundll32", "url.dll,FileProtocolHandler"}
	case os.Getenv("DISPLAY") != "" || os.Getenv("WAYLAND_DISPLAY") != "":
		return []string{"xdg-open"}
	}
	return nil
}
