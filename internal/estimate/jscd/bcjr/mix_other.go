//go:build !(amd64 || arm64) || purego

package bcjr

func (m *mix) fastest() { mixGo(m) }
