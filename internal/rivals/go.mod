module github.com/imgmux/imgmux/internal/rivals

go 1.26.0

require (
	github.com/imgmux/imgmux v0.0.0
	github.com/klauspost/compress v1.21.0
)

replace github.com/imgmux/imgmux => ../..
