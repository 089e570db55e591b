"""Prints what an ODBC driver, SQLAlchemy or Connector/Python sees of a server, in the form that survey_test.go reads."""
import datetime
import decimal
import os
import sys
import warnings

client, port, user, password = sys.argv[1:]
warnings.simplefilter("error")  # SQLAlchemy only warns of a type or a key that it cannot read.
warnings.simplefilter("ignore", DeprecationWarning)


def spell(value):
    if value is None:
        return "-"
    if isinstance(value, decimal.Decimal):
        value = format(value, "f")
    if not isinstance(value, bytes):
        value = str(int(value) if isinstance(value, bool) else value).encode()
    return "x" + value.hex()


def say(word, *values):
    print(word, *map(spell, values))


def odbc(driver):
    import pyodbc

    db = pyodbc.connect(f"DRIVER={driver};SERVER=127.0.0.1;PORT={port};UID={user};PWD={password}")
    db.add_output_converter(pyodbc.SQL_TYPE_TIME, lambda text: text)  # ODBC's own TIME has no fraction.
    db.maxwrite = 1 << 20  # The ODBC driver fails to send the memo in pieces, to MariaDB too.
    cursor = db.cursor()
    for schema in [row.table_cat for row in cursor.tables(catalog="%", schema="", table="")]:
        cursor.execute(f"USE `{schema}`")
        for name in [row.table_name for row in cursor.tables(catalog=schema, tableType="TABLE")]:
            say("table", schema, name)
            columns = cursor.columns(table=name, catalog=schema).fetchall()
            for column in columns:
                say("column", column.column_name)
            statistics = cursor.statistics(name, catalog=schema).fetchall()
            keyed = {row.column_name for row in cursor.primaryKeys(name, catalog=schema)}
            for row in statistics:
                say("index", row.index_name, row.column_name)
                if row.index_name == "PRIMARY" and row.column_name in keyed:
                    say("primary", row.column_name)
            for row in cursor.foreignKeys(foreignTable=name, foreignCatalog=schema):
                say("foreign", row.fkcolumn_name, row.pktable_name, row.pkcolumn_name)
            rows = cursor.execute(f"SELECT * FROM `{name}`").fetchall()
            for row, again in zip(rows, cursor.execute(f"SELECT * FROM `{name}` WHERE 1 = ?", 1).fetchall(), strict=True):
                for column, cell, binary in zip(columns, row, again):
                    # From a prepared statement, Oracle's driver hands the converter its own structure.
                    assert cell == binary or client == "oracle-odbc" and column.type_name == "time", (name, column.column_name)
            for row in rows:
                say("row", *row)
                for column, cell in zip(columns, row):
                    if name == "every" and cell is not None:
                        if column.type_name.upper() == "TIME":
                            cell = cell.decode()
                        elif column.type_name.upper() == "DATETIME" and cell.microsecond:
                            cell = str(cell)  # pyodbc would cut the fraction off.
                        found = cursor.execute(f"SELECT id FROM every WHERE `{column.column_name}` = ?", cell).fetchval()
                        assert found == row.id, (column.column_name, found)


def alchemy():
    import pandas
    import sqlalchemy

    engine = sqlalchemy.create_engine(f"mysql+pymysql://{user}:{password}@127.0.0.1:{port}/main")
    for schema in sqlalchemy.inspect(engine).get_schema_names():
        metadata = sqlalchemy.MetaData()
        metadata.reflect(engine, schema=schema)
        for table in metadata.tables.values():
            say("table", schema, table.name)
            for column in table.columns:
                say("column", column.name)
                if isinstance(column.type, sqlalchemy.Float):
                    column.type.asdecimal = False  # It would round to ten places.
            for column in table.primary_key:
                say("primary", column.name)
                say("index", "PRIMARY", column.name)
            for index in table.indexes:
                for column in index.columns:
                    say("index", index.name, column.name)
            for key in table.foreign_keys:
                say("foreign", key.parent.name, key.column.table.name, key.column.name)
            with engine.connect() as db:
                rows = db.execute(table.select()).fetchall()
                frame = pandas.read_sql(table.select(), db, coerce_float=False)
                assert list(frame) == table.columns.keys() and len(frame) == len(rows), table.name
                for i, column in enumerate(table.columns):
                    if frame[column.name].dtype == object:
                        assert list(frame[column.name]) == [row[i] for row in rows], column.name
                for row in rows:
                    say("row", *row)
                    for column, cell in zip(table.columns, row):
                        if table.name == "every" and cell is not None:
                            assert db.scalar(sqlalchemy.select(table.c.id).where(column == cell)) == row.id, column.name


def connector():
    import mysql.connector

    def ask(cursor, query, *arguments):
        cursor.execute(query, arguments)
        return [[clock(cell) for cell in row] for row in cursor.fetchall()]

    def clock(cell):
        if isinstance(cell, datetime.timedelta):
            return (datetime.datetime.min + cell).time()
        return bytes(cell) if isinstance(cell, bytearray) else cell

    login = dict(host="127.0.0.1", port=port, user=user, password=password)
    pure, native = mysql.connector.connect(use_pure=True, **login), mysql.connector.connect(use_pure=False, **login)
    for db in (pure, native):
        db.cmd_change_user(user, password, "main")
        db.reset_session()
    text, binary = native.cursor(), pure.cursor(prepared=True)
    for schema, name in ask(text, "SELECT table_schema, table_name FROM information_schema.tables"):
        say("table", schema, name)
        about = "WHERE table_schema = %s AND table_name = %s"
        columns = [row[0] for row in ask(binary, f"SELECT column_name FROM information_schema.columns {about}", schema, name)]
        for column in columns:
            say("column", column)
        for row in ask(text, f"SHOW KEYS FROM `{schema}`.`{name}`"):
            say("index", row[2], row[4])
            if row[2] == "PRIMARY":
                say("primary", row[4])
        for row in ask(text, f"""SELECT column_name, referenced_table_name, referenced_column_name
                FROM information_schema.key_column_usage {about} AND referenced_table_name IS NOT NULL""", schema, name):
            say("foreign", *row)
        rows = ask(text, f"SELECT * FROM `{schema}`.`{name}`")
        assert rows == ask(pure.cursor(), f"SELECT * FROM `{schema}`.`{name}`"), name
        for row in rows:
            say("row", *row)
            for column, cell in zip(columns, row):
                if name == "every" and cell is not None:
                    for cursor in (text, binary):
                        assert ask(cursor, f"SELECT id FROM every WHERE `{column}` = %s", cell) == [row[:1]], column


{
    "odbc": lambda: odbc("{MariaDB Unicode};CHARSET=utf8mb4"),
    "oracle-odbc": lambda: odbc(os.environ["ODBC_DRIVER"]),
    "oracle-odbc-no-ssps": lambda: odbc(os.environ["ODBC_DRIVER"] + ";NO_SSPS=1"),
    "oracle-python": connector,
    "sqlalchemy": alchemy,
}[client]()
