package process

import (
	"regexp"
	"slices"
	"strings"

	"golang.org/x/sys/cpu"
)

// secret matches the entries of an environment that configure conesweep, Postgres or Temporal, or that look
// like credentials of any kind.
var secret = regexp.MustCompile(`(?is)^(CONESWEEP_|PG|POSTGRES|TEMPORAL_|DATABASE_|CREDENTIALS_DIRECTORY=)` +
	`|^[^=]*(PASSW|SECRET|TOKEN|API_?KEY|CREDENTIAL)` +
	`|postgres(ql)?://|password=`)

// oneThread keeps the usual numerical libraries to one core, as conesweep's own runs are.
var oneThread = []string{
	"OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1", "MKL_NUM_THREADS=1", "BLIS_NUM_THREADS=1",
	"VECLIB_MAXIMUM_THREADS=1", "RAYON_NUM_THREADS=1", "NUMBA_NUM_THREADS=1", "JULIA_NUM_THREADS=1",
}

// environment returns a child's environment, given this process's. Of two entries with one name, the later holds.
func environment(own []string) []string {
	kept := slices.DeleteFunc(slices.Clone(own), func(entry string) bool {
		return secret.MatchString(entry) && !strings.HasPrefix(entry, "PATH=")
	})
	return slices.Concat(fastKernels(), kept, oneThread)
}

// fastKernels names OpenBLAS's kernels for AVX-512 where the processor has that. Left alone, OpenBLAS takes
// narrower ones on processors that are newer than itself.
func fastKernels() []string {
	if x := cpu.X86; x.HasAVX512F && x.HasAVX512VL && x.HasAVX512BW && x.HasAVX512DQ {
		return []string{"OPENBLAS_CORETYPE=SkylakeX"}
	}
	return nil
}
