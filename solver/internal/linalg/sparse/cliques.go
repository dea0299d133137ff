package sparse

import "slices"

// Cliques is a graph, given by sets of nodes that are all joined to each other. An edge is a clique of two.
// The zero value has none.
type Cliques struct {
	members []int32
	ends    []int // of each clique in members
}

// Add adds a clique, whose members must differ from each other.
func (c *Cliques) Add(members ...int32) {
	c.members = append(c.members, members...)
	c.ends = append(c.ends, len(c.members))
}

// Len is the number of cliques.
func (c *Cliques) Len() int { return len(c.ends) }

// At returns the members of a clique.
func (c *Cliques) At(i int) []int32 {
	if i == 0 {
		return c.members[:c.ends[0]:c.ends[0]]
	}
	return c.members[c.ends[i-1]:c.ends[i]:c.ends[i]]
}

// Reset removes all cliques and keeps their storage.
func (c *Cliques) Reset() { c.members, c.ends = c.members[:0], c.ends[:0] }

func (c *Cliques) set(from *Cliques) {
	c.members, c.ends = append(c.members[:0], from.members...), append(c.ends[:0], from.ends...)
}

func (c *Cliques) equal(other *Cliques) bool {
	return slices.Equal(c.members, other.members) && slices.Equal(c.ends, other.ends)
}

// lists returns so many empty lists in one allocation, each with room for its count.
func lists(counts []int32) [][]int32 {
	total := 0
	for _, count := range counts {
		total += int(count)
	}
	all, rest := make([][]int32, len(counts)), make([]int32, total)
	for i, count := range counts {
		all[i], rest = rest[:0:count], rest[count:]
	}
	return all
}

func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }
