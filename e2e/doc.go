// Package e2e tests submit and worker as users run them: separate processes, on
// the real Temporal server and a real Postgres. It has nothing but tests.
//
// A test makes a site, which is one user's data directory and working directory,
// and starts programs there. They are those of `go install ./cmd/...`, or else a
// pair that also knows methods made for testing.
package e2e
