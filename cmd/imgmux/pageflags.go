package main

import (
	"fmt"
	"math"
	"net"
	"os"
	"os/exec"
	"runtime"

	"github.com/imgmux/imgmux/internal/sys/localpage"
	"github.com/spf13/pflag"
)

// pageFlags are the flags of a command that serves a page.
type pageFlags struct {
	port      int
	noBrowser bool
}

func addPageFlags(flags *pflag.FlagSet) *pageFlags {
	p := new(pageFlags)
	flags.IntVar(&p.port, "port", 0, "serve the page on port `N` of 127.0.0.1 (default: any free one)")
	flags.BoolVar(&p.noBrowser, "no-browser", false, "only print the page's address")
	return p
}

func (p *pageFlags) check() error {
	if p.port < 0 || p.port > math.MaxUint16 {
		return usagef("--port is %d; it must be from 0 to %d", p.port, math.MaxUint16)
	}
	return nil
}

func (p *pageFlags) listen() (listener net.Listener, address string, err error) {
	if listener, err = localpage.Listen(p.port); err != nil {
		return nil, "", fmt.Errorf("%w (--port chooses another)", err)
	}
	return listener, fmt.Sprintf("http://%s/", listener.Addr()), nil
}

func (p *pageFlags) browse(c *console, address string) {
	opener := browserOpener(runtime.GOOS)
	if p.noBrowser || opener == nil {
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
