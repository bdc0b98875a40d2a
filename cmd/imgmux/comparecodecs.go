package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/imgmux/imgmux/internal/lab/outside"
	"github.com/imgmux/imgmux/internal/sys/safefile"
)

// A codecsFlag gathers the definitions of outside codecs. Each is given as JSON, or as a file of it.
type codecsFlag []outside.Definition

func (c *codecsFlag) Type() string   { return "codec" }
func (c *codecsFlag) String() string { return strings.Join(c.texts(), " ") }

// texts gives the definitions themselves, so that a report's command needs none of their files.
func (c *codecsFlag) texts() (texts []string) {
	for _, definition := range *c {
		text, _ := json.Marshal(definition) // which it was read from
		texts = append(texts, string(text))
	}
	return texts
}

func (c *codecsFlag) Set(value string) error {
	const mostBytes = 1 << 20
	var text io.Reader = strings.NewReader(value)
	if !strings.HasPrefix(strings.TrimSpace(value), "{") {
		file, err := os.Open(value)
		if err != nil {
			return safefile.Cause(err)
		}
		defer file.Close()
		text = io.LimitReader(file, mostBytes)
	}
	decoder := json.NewDecoder(text)
	decoder.DisallowUnknownFields()
	var definition outside.Definition
	err := decoder.Decode(&definition)
	if err == nil && decoder.More() {
		err = errors.New("more follows it")
	}
	if err != nil {
		return fmt.Errorf(`it must be one JSON object with "name", "encode", "decode", "worst" and "best": %w`, safefile.Cause(err))
	}
	*c = append(*c, definition)
	return nil
}
