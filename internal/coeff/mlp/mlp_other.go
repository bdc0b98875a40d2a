//go:build !amd64 || purego

package mlp

func weighFast(*Body, *Sums, *[Early]byte) bool                 { return false }
func finishFast(*Body, *Result, *Sums, *[Late]byte, *Head) bool { return false }
func learnFast(*Head, *Result, *[Outputs]int32) bool            { return false }
