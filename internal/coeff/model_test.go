package coeff

import (
	"crypto/sha256"
	"fmt"
	"testing"
)

// Other numbers would misread every stream written so far.
func TestGoldenModels(t *testing.T) {
	for want, file := range map[string][]byte{
		"e1e039ff329cfba34cdab44d3603c8e01cc0917ba0d2c7e39ec40dce6c00c00f": linearFile,
		"7b19d5c5d2d6b6949e917f985077364714ea0b42a6688ca8c84701b228d913c1": netsFile,
	} {
		if got := fmt.Sprintf("%x", sha256.Sum256(file)); got != want {
			t.Errorf("a model's hash is %s, want %s", got, want)
		}
	}
}

func TestModelsOfAnotherSizeAreRefused(t *testing.T) {
	for _, change := range []func([]byte) []byte{
		func(file []byte) []byte { return file[:len(file)-1] },
		func(file []byte) []byte { return append(file[:len(file):len(file)], 0) },
	} {
		_, linearErr := ParseLinear(change(linearFile))
		if _, err := ParseNets(change(netsFile)); err == nil || linearErr == nil {
			t.Errorf("the errors are %v and %v", linearErr, err)
		}
	}
}
