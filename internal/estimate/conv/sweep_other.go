//go:build !(amd64 || arm64) || purego

package conv

func (s *sweep) fastest() { sweepGo(s) }
