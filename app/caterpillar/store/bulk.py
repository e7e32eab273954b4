"""Moves NumPy arrays to and from PostgreSQL in its binary COPY format, without a loop over rows."""

import io
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection, text
from sqlalchemy.exc import DBAPIError, OperationalError

Column = NDArray[Any] | Sequence[str | None]

# In transit, a number takes five times the room that it does at rest.
ROWS_AT_ONCE = 20_000

_HEADER = b"PGCOPY\n\xff\r\n\0" + bytes(8)
_TRAILER = b"\xff\xff"
_FLOAT4_OID = 700
_ARRAY_HEAD_BYTES = 20
_NUMBERS_PER_CHUNK = 2_000_000

# A field of every row, padded to one width, and which of its bytes are sent.
_Field = tuple[NDArray[np.uint8], NDArray[np.bool_]]


def copy_into(connection: Connection, table: str, columns: Mapping[str, Column]) -> None:
    """Append rows to `table`.

    Each column's dtype must be that of its SQL type: int32, int64, float32, float64 or bool.
    A (rows, width) float32 array fills a real[]; a list of strings fills text. NaN becomes null.
    """
    count = len(next(iter(columns.values())))
    width = sum(
        c.size // max(count, 1) if isinstance(c, np.ndarray) else 16 for c in columns.values()
    )
    step = max(1, _NUMBERS_PER_CHUNK // max(width, 1))
    statement = f"COPY {table} ({', '.join(columns)}) FROM STDIN (FORMAT binary)"
    for first in range(0, count, step):
        chunk = [column[first : first + step] for column in columns.values()]
        _copy(connection, statement, io.BytesIO(_HEADER + _encode(chunk) + _TRAILER))


def read_matrix(
    connection: Connection, expressions: Sequence[str], rest: str
) -> NDArray[np.float64]:
    """`SELECT expressions rest` as a (rows, expressions) array, with NaN for null."""
    selected = ", ".join(f"coalesce(({item})::float8, 'NaN')" for item in expressions)
    buffer = io.BytesIO()
    _copy(connection, f"COPY (SELECT {selected} {rest}) TO STDOUT (FORMAT binary)", buffer)
    field = np.dtype([("length", ">i4"), ("value", ">f8")])
    row = np.dtype([("count", ">i2"), ("fields", field, (len(expressions),))])
    rows = np.frombuffer(buffer.getbuffer()[len(_HEADER) : -len(_TRAILER)], row)
    return rows["fields"]["value"].astype(np.float64)


def gathered_sql(number: str) -> str:
    """An aggregate for `read_gathered`, of numbers that are never null."""
    return f"array_send(coalesce(array_agg(({number})::float8), '{{}}'))"


def read_gathered(connection: Connection, query: str) -> list[NDArray[np.float64]]:
    """For each row, its `gathered_sql` columns side by side. Quicker than a row for each number."""
    element = np.dtype([("length", ">i4"), ("value", ">f8")])
    return [
        np.column_stack(
            [np.frombuffer(array[_ARRAY_HEAD_BYTES:], element)["value"] for array in row]
        ).astype(np.float64)
        # Not through text(), whose search for parameters is slow in a long statement.
        for row in connection.exec_driver_sql(query, execution_options={"no_parameters": True})
    ]


def read_batches(
    connection: Connection, key: str, expressions: Sequence[str], table: str, condition: str
) -> Iterator[NDArray[np.float64]]:
    """As `read_matrix`, in the order of an indexed `key` from 0 up, which is the first column."""
    last = -1
    while True:
        rest = (
            f"FROM {table} WHERE {condition} AND {key} > {last} ORDER BY {key} LIMIT {ROWS_AT_ONCE}"
        )
        rows = read_matrix(connection, [key, *expressions], rest)
        yield rows
        if len(rows) < ROWS_AT_ONCE:
            return
        last = int(rows[-1, 0])


def reserve_ids(connection: Connection, table: str, count: int) -> NDArray[np.int64]:
    """Rising ids for rows that are about to be copied into `table`."""
    ids = connection.execute(
        text(
            "SELECT ARRAY(SELECT nextval((SELECT pg_get_serial_sequence(:table, 'id')::regclass))"
            " FROM generate_series(1, :count))"
        ),
        {"table": table, "count": count},
    ).scalar_one()
    return np.sort(np.array(ids, np.int64))


def _copy(connection: Connection, statement: str, buffer: io.BytesIO) -> None:
    driver_error = connection.dialect.loaded_dbapi.Error
    if not connection.in_transaction():
        connection.begin()
    cursor: Any = connection.connection.cursor()
    try:
        cursor.copy_expert(statement, buffer, size=1 << 20)
    except driver_error as error:
        if connection.dialect.is_disconnect(error, cursor.connection, cursor):
            connection.invalidate(error)
            raise OperationalError(statement, None, error, connection_invalidated=True) from error
        # Callers catch SQLAlchemy's errors, which the driver's cursor goes around.
        raise DBAPIError.instance(statement, None, error, driver_error) from error
    finally:
        cursor.close()


def _encode(columns: Sequence[Column]) -> bytes:
    fields = [_always(np.full(len(columns[0]), len(columns), np.int16))]
    for column in columns:
        if not isinstance(column, np.ndarray):
            fields += _texts(column)
        elif column.ndim == 1:
            fields.append(_numbers(column))
        else:
            fields += _arrays(column)
    padded, sent = zip(*fields, strict=True)
    return bytes(np.hstack(padded)[np.hstack(sent)].tobytes())


def _big_endian(values: NDArray[Any]) -> NDArray[np.uint8]:
    swapped = np.ascontiguousarray(values, values.dtype.newbyteorder(">"))
    return swapped.view(np.uint8).reshape(*values.shape, values.dtype.itemsize)


def _always(values: NDArray[Any]) -> _Field:
    data = _big_endian(values).reshape(len(values), -1)
    return data, np.ones(data.shape, bool)


def _numbers(values: NDArray[Any]) -> _Field:
    present = values == values
    lengths = np.where(present, values.dtype.itemsize, -1).astype(np.int32)
    data = np.concatenate([_big_endian(lengths), _big_endian(values)], axis=-1)
    sent = np.ones(data.shape, bool)
    sent[..., 4:] = present[..., None]
    return data.reshape(len(values), -1), sent.reshape(len(values), -1)


def _arrays(values: NDArray[Any]) -> list[_Field]:
    elements = _numbers(values.astype(np.float32, copy=False))
    head = np.tile(np.array([0, 1, 0, _FLOAT4_OID, values.shape[1], 1], np.int32), (len(values), 1))
    head[:, 0] = 20 + elements[1].sum(axis=1)
    head[:, 2] = np.isnan(values).any(axis=1)
    return [_always(head), elements]


def _texts(values: Sequence[str | None]) -> list[_Field]:
    encoded = [(value or "").encode() for value in values]
    lengths = np.array([len(item) for item in encoded], np.int32)
    data = np.array(encoded, f"S{max(lengths.max(), 1)}").view(np.uint8).reshape(len(values), -1)
    sent = np.arange(data.shape[1]) < lengths[:, None]
    lengths[[value is None for value in values]] = -1
    return [_always(lengths), (data, sent)]
