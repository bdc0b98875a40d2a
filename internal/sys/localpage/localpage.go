// Package localpage serves a page to this machine alone. It holds what the
// pages of "imgmux view" and "imgmux receive --view" share: the guards against
// other sites, and in the folder page their colours, icon and helpers.
package localpage

import (
	"context"
	"embed"
	"errors"
	"io/fs"
	"net"
	"net/http"
	"path"
	"strconv"
	"time"
)

//go:embed page
var shared embed.FS

// contentTypes are fixed here because a system's own table may call a script plain text.
var contentTypes = map[string]string{
	".html": "text/html; charset=utf-8",
	".css":  "text/css; charset=utf-8",
	".js":   "text/javascript; charset=utf-8",
	".svg":  "image/svg+xml",
}

// Listen opens a port on loopback. Port 0 is any free one.
func Listen(port int) (net.Listener, error) {
	return net.Listen("tcp4", net.JoinHostPort("127.0.0.1", strconv.Itoa(port)))
}

// Serve answers on a listener from [Listen] until ctx ends, and closes it.
// Requests from other sites never reach the routes.
func Serve(ctx context.Context, listener net.Listener, routes http.Handler) error {
	server := &http.Server{
		Handler:           guard(routes),
		ReadHeaderTimeout: 10 * time.Second,
		IdleTimeout:       time.Minute,
		MaxHeaderBytes:    64 << 10,
	}
	defer context.AfterFunc(ctx, func() { server.Close() })()
	if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

// Routes gives a route to each file in the folder page of own, and to each
// shared file, so that no request's path is ever opened.
func Routes(own embed.FS) *http.ServeMux {
	routes := http.NewServeMux()
	for _, folder := range []embed.FS{shared, own} {
		files, _ := fs.Glob(folder, "page/*") // fails only for a bad pattern
		for _, file := range files {
			route := path.Base(file)
			if route == "index.html" {
				route = "{$}"
			}
			body, _ := folder.ReadFile(file) // it has just been listed
			routes.HandleFunc("GET /"+route, func(w http.ResponseWriter, _ *http.Request) {
				Send(w, contentTypes[path.Ext(file)], body)
			})
		}
	}
	return routes
}

// Send writes a whole response.
func Send(w http.ResponseWriter, contentType string, body []byte) {
	w.Header().Set("Content-Type", contentType)
	w.Header().Set("Content-Length", strconv.Itoa(len(body)))
	w.Write(body) // a failure means that the page has moved on
}
