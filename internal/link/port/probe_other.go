//go:build !unix

package port

import "os"

const probeFlags = os.O_RDONLY
