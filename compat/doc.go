// Package compat is a module of its own, so that ORMs and other databases stay
// out of the driver's go.mod. Its packages test the driver with real ORMs,
// compare its answers with MariaDB's, and measure it against SQLite and DuckDB.
package compat
