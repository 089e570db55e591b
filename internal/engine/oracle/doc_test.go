// Package oracle checks the driver's answers against SQLite's, and against its
// own under other options: without keys, without each of the optimizer's passes,
// with one thread and several, with little memory, and with a small cache or none.
//
// Every test is seeded. By default it runs a sample of its queries. To run them
// all, or to search further:
//
//	go test ./internal/engine/oracle -scale 1
//	go test ./internal/engine/oracle -timeout 0 -scale 20 -seed 1000000
//
// A failure prints its seed; -seed N -run TestName, at the same scale, starts with that query.
package oracle
