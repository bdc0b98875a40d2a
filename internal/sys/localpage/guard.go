package localpage

import (
	"errors"
	"net/http"
	"net/url"
	"strings"
)

// guard lets through only what the server's own page, or a program on this machine, can send.
func guard(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		h := w.Header()
		h.Set("Content-Security-Policy", "default-src 'self'; img-src 'self' blob:; media-src blob:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'")
		h.Set("Cross-Origin-Resource-Policy", "same-origin")
		h.Set("X-Content-Type-Options", "nosniff")
		h.Set("Cache-Control", "no-store")
		if err := checkSender(r); err != nil {
			http.Error(w, err.Error(), http.StatusForbidden)
			return
		}
		next.ServeHTTP(w, r)
	})
}

func checkSender(r *http.Request) error {
	// A site can point its own name at 127.0.0.1, but that name then stands in Host.
	// The port is left free for the sake of SSH tunnels.
	switch strings.ToLower((&url.URL{Host: r.Host}).Hostname()) {
	case "127.0.0.1", "localhost", "::1":
	default:
		return errors.New("foreign Host: the viewer answers only to 127.0.0.1 and localhost")
	}
	if origin := r.Header.Get("Origin"); origin != "" && origin != "http://"+r.Host {
		return errors.New("foreign Origin: the viewer answers only to its own page")
	}
	// An <img> on another site sends no Origin. A link to the page itself is harmless.
	site := r.Header.Get("Sec-Fetch-Site")
	if site != "" && site != "same-origin" && site != "none" && r.URL.Path != "/" {
		return errors.New("foreign site: the viewer answers only to its own page")
	}
	return nil
}
