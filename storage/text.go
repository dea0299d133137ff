package storage

import (
	"strings"

	"github.com/jackc/pgx/v5/pgtype"
)

// cleanText replaces what Postgres refuses in text: NUL and invalid UTF-8.
func cleanText(s string) string {
	return strings.ReplaceAll(strings.ToValidUTF8(s, "\uFFFD"), "\x00", "\uFFFD")
}

func nullIfEmpty(s string) pgtype.Text { return pgtype.Text{String: s, Valid: s != ""} }

// escapedNUL passes over escaped backslashes, so that it finds only real escapes.
var escapedNUL = strings.NewReplacer(`\\`, `\\`, `\u0000`, `\ufffd`)

// cleanJSON replaces what Postgres refuses in jsonb.
func cleanJSON(s string) string { return escapedNUL.Replace(cleanText(s)) }

var escapedInArray = strings.NewReplacer(`\`, `\\`, `"`, `\"`)

// arrayLiteral spells texts as a text[]. Postgres has no arrays of arrays of
// different lengths, so a column of lists is sent as a column of these.
func arrayLiteral(texts []string) string {
	quoted := column(texts, func(text string) string { return `"` + escapedInArray.Replace(cleanText(text)) + `"` })
	return "{" + strings.Join(quoted, ",") + "}"
}
