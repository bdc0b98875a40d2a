//go:build !amd64 || purego

package conv

func (s *sweep) fastest() { s.portable() }
