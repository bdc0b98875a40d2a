package codedesign

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode"

	"github.com/imgmux/imgmux/entropy"
	utf "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
	"golang.org/x/text/unicode/norm"
)

// Histogram returns the source whose symbols are the bytes that occur in r, in rising order.
func Histogram(r io.Reader) (*Source, error) { return histogram(r, 256, readBytes, byteName) }

// CharacterHistogram counts the characters of a text in UTF-8, or in UTF-16 with a byte-order mark.
// However they were saved, a line's end is one character, and so is an accented letter (NFC).
func CharacterHistogram(r io.Reader) (*Source, error) {
	return histogram(r, unicode.MaxRune+1, readCharacters, characterName)
}

func histogram(r io.Reader, values int, read func(io.Reader, func(rune)) error, name func(rune) string) (*Source, error) {
	counts := make([]float64, values)
	if err := read(r, func(value rune) { counts[value]++ }); err != nil {
		return nil, err
	}
	s := &Source{spell: func(text string) (names []string) {
		if read(strings.NewReader(text), func(value rune) { names = append(names, name(value)) }) != nil {
			return []string{text} // which is no symbol
		}
		return names
	}}
	for value, count := range counts {
		if count > 0 {
			s.Names, s.weights = append(s.Names, name(rune(value))), append(s.weights, count)
		}
	}
	if s.Names == nil {
		return nil, errors.New("the file is empty, so it has no histogram")
	}
	var err error
	s.Probs, err = entropy.Normalize(s.weights)
	return s, err
}

func readBytes(r io.Reader, each func(rune)) error {
	chunk := make([]byte, 1<<16)
	for {
		n, err := r.Read(chunk)
		for _, value := range chunk[:n] {
			each(rune(value))
		}
		if err != nil {
			return unlessEOF(err)
		}
	}
}

// ErrNotText says that a file is in no encoding that can be read.
var ErrNotText = errors.New("this is not text in UTF-8, or in UTF-16 with a byte-order mark; save it as UTF-8")

func readCharacters(r io.Reader, each func(rune)) error {
	text := bufio.NewReader(norm.NFC.Reader(transform.NewReader(r, utf.BOMOverride(transform.Nop))))
	for previous := rune(0); ; {
		character, size, err := text.ReadRune()
		switch {
		case err != nil:
			return unlessEOF(err)
		case character == 0 || character == unicode.ReplacementChar && size == 1:
			return ErrNotText
		case character == '\r':
			each('\n')
		case character != '\n' || previous != '\r':
			each(character)
		}
		previous = character
	}
}

func unlessEOF(err error) error {
	if err == io.EOF {
		return nil
	}
	return err
}

func byteName(value rune) string {
	if value >= ' ' && value <= '~' {
		return "'" + string(value) + "'"
	}
	return fmt.Sprintf("0x%02x", value)
}

func characterName(character rune) string {
	if unicode.IsPrint(character) && !unicode.IsMark(character) {
		return "'" + string(character) + "'"
	}
	return fmt.Sprintf("%U", character)
}
