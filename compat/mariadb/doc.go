// Package mariadb holds dialect=mysql8 to the answers of a real MySQL 8 and a real
// MariaDB. It is only tests, which skip for a server that no variable names:
//
//	export PLDATA_TEST_MYSQL8=$(.ci/mysql start) PLDATA_TEST_MYSQL=$(.ci/mariadb start)
//	go -C compat test ./mariadb [-seed N] [-rounds N]
package mariadb
