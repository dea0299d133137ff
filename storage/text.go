package storage

import "strings"

// cleanText replaces what Postgres refuses in text: NUL and invalid UTF-8.
func cleanText(s string) string {
	return strings.ReplaceAll(strings.ToValidUTF8(s, "\uFFFD"), "\x00", "\uFFFD")
}

// escapedNUL passes over escaped backslashes, so that it finds only real escapes.
var escapedNUL = strings.NewReplacer(`\\`, `\\`, `\u0000`, `\ufffd`)

// cleanJSON replaces what Postgres refuses in jsonb.
func cleanJSON(s string) string { return escapedNUL.Replace(cleanText(s)) }
