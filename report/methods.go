package report

import (
	"fmt"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/sweep"
)

// methodNames names the method of each setting. Each program is a method of its own, so that the parameters
// of two are never pooled. Programs of one file name are told apart by their digests.
func methodNames(settings []*sweep.Setting) []string {
	digests := map[*solver.File]string{}
	firstOf, shared := map[string]string{}, map[string]bool{} // by file name
	for _, setting := range settings {
		file := programOf(setting)
		if file == nil || digests[file] != "" {
			continue
		}
		digests[file] = file.Digest()
		if firstOf[file.Name] == "" {
			firstOf[file.Name] = digests[file]
		}
		shared[file.Name] = shared[file.Name] || firstOf[file.Name] != digests[file]
	}
	names := make([]string, len(settings))
	for i, setting := range settings {
		names[i] = setting.Algorithm
		if file := programOf(setting); file != nil {
			names[i] += " " + file.Name
			if shared[file.Name] {
				names[i] += fmt.Sprintf(" (%.8s)", digests[file])
			}
		}
	}
	return names
}

// programOf returns the file that a setting runs as code, or nil.
func programOf(setting *sweep.Setting) *solver.File {
	algorithm, err := solver.FindAlgorithm(setting.Algorithm)
	if err != nil || !algorithm.Executes {
		return nil
	}
	for _, param := range algorithm.Params {
		if file := setting.Params[param.Name].File(); file != nil {
			return file
		}
	}
	return nil
}
