//go:build !amd64 || purego

package fec

var sweep = sweepPortable
