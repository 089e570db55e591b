"""Checks arguments, warnings and the pool's reset through Oracle's Connector/ODBC, on testdata/shop."""
import ctypes
import sys

import pyodbc

unicode_driver, ansi_driver, address, user, password = sys.argv[1:]
host, port = address.split(":")
login = f"SERVER={host};PORT={port};UID={user};PWD={password};DATABASE=main;"

for driver in (unicode_driver, ansi_driver):
    for options in ("", "NO_SSPS=1"):
        db = pyodbc.connect(f"DRIVER={driver};{login}{options}")
        for spell in (str, str.encode):  # Bytes go as _binary'…' without SSPS.
            for query, argument, want in [
                ("SELECT id FROM customers WHERE name LIKE ?", "%kettle%", 2),
                ("SELECT id FROM customers WHERE name LIKE concat('%', ?, '%')", "kettle", 2),
                ("SELECT count(*) FROM customers WHERE since >= ?", "2020-01-01", 4),
                ("SELECT count(*) FROM customers WHERE since > ?", "0000-00-00", 11),
                ("SELECT id FROM customers WHERE id IN (?, 0)", "2", 2),
                ("SELECT year(?)", "2020-01-01", 2020),
            ]:
                got = db.execute(query, spell(argument)).fetchval()
                assert got == want, (driver, options, spell, query, got)

# A pool resets a connection with this attribute, and the driver then sends COM_CHANGE_USER before its
# next statement. pyodbc hides its handles, so this calls the driver as a driver manager does.
odbc = ctypes.CDLL(unicode_driver)
ENV, DBC, STMT, ODBC_VERSION, RESET_CONNECTION, TERMINATED, LONG = 1, 2, 3, 200, 116, -3, 4


def call(name, *args):
    function = getattr(odbc, name)
    function.restype = ctypes.c_short
    assert function(*args) in (0, 1), name


def handle(kind, parent):
    made = ctypes.c_void_p()
    call("SQLAllocHandle", kind, parent, ctypes.byref(made))
    return made


def wide(text):
    return (text + "\0").encode("utf-16-le")


def run(query):
    statement, value = handle(STMT, connection), ctypes.c_int()
    call("SQLExecDirectW", statement, wide(query), TERMINATED)
    if query.startswith("SELECT"):
        call("SQLFetch", statement)
        call("SQLGetData", statement, 1, LONG, ctypes.byref(value), ctypes.c_long(0), None)
    call("SQLFreeHandle", STMT, statement)
    return value.value


environment = handle(ENV, None)
call("SQLSetEnvAttr", environment, ODBC_VERSION, ctypes.c_void_p(3), 0)
connection = handle(DBC, environment)
call("SQLDriverConnectW", connection, None, wide(login), TERMINATED, None, 0, None, 0)
run("SET @left_over = 1")
before = run("SELECT connection_id() * @left_over")
call("SQLSetConnectAttrW", connection, RESET_CONNECTION, ctypes.c_void_p(1), 0)
assert run("SELECT if(@left_over IS NULL, connection_id(), -1) FROM customers LIMIT 1") == before
