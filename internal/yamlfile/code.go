package yamlfile

import "embed"

// Code is this package's source. Model files are read through it, so it counts in the solver's version.
//
//go:embed *.go
var Code embed.FS
