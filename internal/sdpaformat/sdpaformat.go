// Package sdpaformat writes the sparse format of SDPA:
//
//	minimize c'x   subject to   sum_k x_k F_k - F_0 psd.
package sdpaformat

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
)

// File is a problem in the terms of the format. Variables, blocks, rows and columns count from 0.
type File struct {
	Notes []string // written as comments
	Cost  []float64
	Sizes []int // the order of each block, negated for a diagonal one

	entries []entry
}

// entry is one of the upper triangle of some F_k. Its place is k, the block, the row and the column.
type entry struct {
	place [4]int32
	value float64
}

// Constant stands for the variable of a constant term.
const Constant = -1

// Add adds v times a variable to an entry of the matrix that must be psd, and to its mirror image.
func (f *File) Add(variable, block, i, j int, v float64) {
	if variable == Constant {
		v = -v
	}
	if v != 0 {
		f.entries = append(f.entries, entry{[4]int32{int32(variable + 1), int32(block), int32(min(i, j)), int32(max(i, j))}, v})
	}
}

// Entries returns the number of terms that the file holds.
func (f *File) Entries() int { return len(f.entries) }

// Merge sorts the terms and adds up those at one place. A sum is dropped if it is no more than a share of
// its largest term. Call it after the last Add.
func (f *File) Merge(share float64) {
	slices.SortStableFunc(f.entries, func(a, b entry) int { return slices.Compare(a.place[:], b.place[:]) })
	merged := f.entries[:0]
	for rest := f.entries; len(rest) > 0; {
		sum, largest := entry{place: rest[0].place}, 0.0
		for ; len(rest) > 0 && rest[0].place == sum.place; rest = rest[1:] {
			sum.value += rest[0].value
			largest = max(largest, math.Abs(rest[0].value))
		}
		if notFinite(sum.value) || math.Abs(sum.value) > share*largest {
			merged = append(merged, sum)
		}
	}
	f.entries = merged
}

// Unmentioned lists the variables that have no term. Solvers refuse a file that has any.
func (f *File) Unmentioned() (variables []int) {
	mentioned := make([]bool, 1+len(f.Cost))
	for _, e := range f.entries {
		mentioned[e.place[0]] = true
	}
	for k := range f.Cost {
		if !mentioned[k+1] {
			variables = append(variables, k)
		}
	}
	return variables
}

// Finite reports whether all coefficients are.
func (f *File) Finite() bool {
	return !slices.ContainsFunc(f.Cost, notFinite) && !slices.ContainsFunc(f.entries, func(e entry) bool { return notFinite(e.value) })
}

func notFinite(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }

// Write writes the file, with every digit of its numbers.
func (f *File) Write(to io.Writer) error {
	w := bufio.NewWriter(to)
	for _, note := range f.Notes {
		fmt.Fprintln(w, "*", note)
	}
	fmt.Fprintf(w, "%d\n%d\n%s\n%s\n", len(f.Cost), len(f.Sizes), strings.Trim(fmt.Sprint(f.Sizes), "[]"), strings.Trim(fmt.Sprint(f.Cost), "[]"))
	for _, e := range f.entries {
		fmt.Fprintln(w, e.place[0], e.place[1]+1, e.place[2]+1, e.place[3]+1, e.value)
	}
	return w.Flush()
}
