// Package oracle checks the driver's answers against SQLite's, and against its
// own with keys off, with one thread and several, and with little memory.
//
// Every test is seeded. To search further:
//
//	go test ./oracle -timeout 0 -scale 20 -seed 1000000
//
// A failure prints its seed; -seed N -run TestName starts with that query.
package oracle
