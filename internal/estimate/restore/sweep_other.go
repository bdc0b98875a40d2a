//go:build !amd64 || purego

package restore

func (s *sweep) fastest() { s.portable() }
