package yamlfile

import (
	"slices"

	"go.yaml.in/yaml/v3"
)

// Rejoined returns a list or a mapping whose values may contain commas. Between braces or brackets
// YAML ends a plain value at any comma, so {F: matrix(1, 2)} has the keys F and "2)". Here a value
// takes in the pieces after it for as long as it is unfinished.
func (n Node) Rejoined(unfinished func(text string) bool) Node {
	if !n.IsList() && !n.IsMap() || n.node.Style&yaml.FlowStyle == 0 {
		return n
	}
	const longestValue = 10_000
	isPlain := func(piece *yaml.Node) bool { return piece.Kind == yaml.ScalarNode && piece.Style == 0 }
	whole, width := *n.node, 1
	if whole.Content = nil; n.IsMap() {
		width = 2
	}
	for entry := range slices.Chunk(n.node.Content, width) {
		last := len(whole.Content) - 1
		isPiece := isPlain(entry[0]) && (width == 1 || isPlain(entry[1]) && entry[1].Value == "")
		if last >= 0 && isPiece && isPlain(whole.Content[last]) && len(whole.Content[last].Value) < longestValue && unfinished(whole.Content[last].Value) {
			joined := *whole.Content[last]
			joined.Value += ", " + entry[0].Value
			whole.Content[last] = &joined
		} else {
			whole.Content = append(whole.Content, entry...)
		}
	}
	return Node{n.file, &whole}
}
