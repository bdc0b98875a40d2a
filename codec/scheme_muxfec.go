package codec

func newMuxFEC(h *header) layout { h.options.Scheme = Mux; return newPaper(h, muxScheme{}) }
