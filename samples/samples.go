// Package samples embeds the photograph that imgmux uses when it is given none.
package samples

import _ "embed"

//go:embed camera.png
var camera string

// Camera returns camera.png, a 512×512 grey photograph (CC0, Lav Varshney).
func Camera() []byte { return []byte(camera) }
