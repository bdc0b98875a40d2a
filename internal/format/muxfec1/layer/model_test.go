package layer

import (
	"crypto/sha256"
	"fmt"
	"testing"
)

// A rare context could change without any golden file noticing.
func TestGoldenModel(t *testing.T) {
	const released = "b2f82b205d39cb3ecb381163e75a4c607d617c889311a209f65602feacd7434a"
	if got := fmt.Sprintf("%x", sha256.Sum256(modelFile)); got != released {
		t.Errorf("model.bin is part of format 1 and may not change: its hash is %s, want %s", got, released)
	}
}
