package main

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
)

// knownPeers read each solver's own verdict, and its objective as SDPA defines it: c'x.
var knownPeers = []program{
	{name: "csdp", command: []string{"csdp"}, read: readCSDP},
	{name: "sdpa", command: []string{"sdpa", "-numThreads", "1", "-o", os.DevNull, "-ds"}, read: readSDPA},
	{name: "dsdp5", command: []string{"dsdp5"}, read: readDSDP},
}

// installed returns those of the named peers that this machine has, and notes the others.
func (b *bench) installed(names string) ([]*program, error) {
	var found []*program
	for name := range strings.FieldsFuncSeq(names, func(r rune) bool { return r == ',' }) {
		i := slices.IndexFunc(knownPeers, func(p program) bool { return p.name == name })
		if i < 0 {
			return nil, fmt.Errorf("the peers are csdp, sdpa and dsdp5, not %q", name)
		}
		peer := knownPeers[i]
		if _, err := exec.LookPath(name); err != nil {
			fmt.Fprintf(b.out, "%s is not installed, and is left out.\n", name)
			continue
		}
		found = append(found, &peer)
	}
	return found, nil
}

// readCSDP takes the dual side, because CSDP's dual is SDPA's primal.
func readCSDP(output string) answer {
	a := answer{objective: number(after(output, "Dual objective value"))}
	switch success := after(output, "Success"); {
	case success == "SDP is dual infeasible":
		a.status, a.solved = "infeasible", true
	case success == "SDP is primal infeasible":
		a.status, a.solved = "unbounded", true
	case success != "":
		a.status, a.solved = "solved", true
	case after(output, "Partial Success") != "":
		a.status = "inaccurate"
	}
	return a
}

func readSDPA(output string) answer {
	phase := after(output, "phase.value")
	return answer{
		status:    phase,
		solved:    slices.Contains([]string{"pdOPT", "pUNBD", "dUNBD", "pINF_dFEAS", "pFEAS_dINF"}, phase),
		objective: number(after(output, "objValPrimal")),
	}
}

// readDSDP changes the sign of the objective, because DSDP maximizes -c'x.
func readDSDP(output string) answer {
	a := answer{objective: -number(after(output, "DSDP Solution"))}
	switch {
	case strings.Contains(output, "DSDP Dual Unbounded"):
		a.status, a.solved = "unbounded", true
	case strings.Contains(output, "Dual Infeasible"):
		a.status, a.solved = "infeasible", true
	case strings.Contains(output, "DSDP Converged"):
		a.status, a.solved = "converged", true
	case strings.Contains(output, "DSDP Terminated"):
		a.status = "stopped"
	}
	return a
}

// number reads the first word of text, or returns NaN.
func number(text string) float64 {
	word, _, _ := strings.Cut(text, " ")
	value, err := strconv.ParseFloat(word, 64)
	if err != nil {
		return math.NaN()
	}
	return value
}
