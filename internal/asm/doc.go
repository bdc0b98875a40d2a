// Package asm holds the programs that write the project's assembly: one folder for each
// package that has some. They write amd64 with avo and the idioms of avx, and arm64 with neon.
// "make generate" runs them all.
//
// It is a module of its own, so that users of imgmux do not depend on avo. The
// Go declarations stay beside the code that calls them, and go vet checks the
// assembly against them.
package asm
