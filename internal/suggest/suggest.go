// Package suggest words the "did you mean" part of an error about an unknown name.
package suggest

import (
	"fmt"
	"strings"
)

// Hint returns the clause that follows an error about name: the nearest of the known names if one
// is near, and otherwise all of them.
func Hint(name string, known []string) string {
	if len(known) == 0 {
		return "there are none"
	}
	if nearest, ok := Nearest(name, known); ok {
		return fmt.Sprintf("did you mean %q?", nearest)
	}
	return "choose from " + strings.Join(known, ", ")
}

// Nearest returns the known name of which name is most plausibly a misspelling or a part.
func Nearest(name string, known []string) (string, bool) {
	const longestCompared = 100
	if name == "" || len(name) > longestCompared {
		return "", false
	}
	name = strings.ToLower(name)
	nearest, least := "", (len(name)+1)/3+1
	for _, candidate := range known {
		if d := distance(name, strings.ToLower(candidate)); d < least {
			nearest, least = candidate, d
		}
	}
	if nearest != "" {
		return nearest, true
	}
	for _, candidate := range known {
		lower := strings.ToLower(candidate)
		if min(len(name), len(lower)) >= 3 && (strings.Contains(lower, name) || strings.Contains(name, lower)) {
			return candidate, true
		}
	}
	return "", false
}

// distance counts the insertions, deletions, replacements and swaps of neighbours that turn a into b.
func distance(a, b string) int {
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		older, old, row = old, row, older
		row[0] = i + 1
		for j := range len(b) {
			replace := old[j]
			if a[i] != b[j] {
				replace++
			}
			row[j+1] = min(replace, old[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
