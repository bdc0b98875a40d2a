package browsertest

import (
	"log"
	"os"
	"testing"
)

func TestMain(m *testing.M) {
	var err error
	if programDir, err = os.MkdirTemp("", "imgmux-browsertest"); err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(programDir)
	m.Run()
}
