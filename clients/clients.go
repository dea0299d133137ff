// Package clients holds the Python and Octave sides of the algorithm program. A worker writes them into a
// program's folder, so that its machine needs only the interpreter.
package clients

import "embed"

// Files has a folder for each language.
//
//go:embed python/*.py octave/*.m
var Files embed.FS
