package format

import "testing"

func TestCheckIsCRC32C(t *testing.T) {
	if got := Check([]byte("1234"), nil, []byte("56789")); got != 0xe3069283 {
		t.Errorf("got %#x", got)
	}
}
