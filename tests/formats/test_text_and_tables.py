import pytest

from caterpillar.errors import InvalidInputError
from caterpillar.formats.breakpoints import read_breakpoints_or_table
from caterpillar.formats.tables import read_table, write_csv
from caterpillar.formats.text import decode_text


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac-roman"],
)
def test_text_is_the_same_however_it_was_saved(encoding, line_end):
    text = "flûte,Flügelhorn\ncafé,canção\n"
    assert decode_text(text.replace("\n", line_end).encode(encoding)) == text


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"RIFF\x24\0\0\0WAVEfmt \x10\0\0\0\x01", "binary"),
        (b"a\n" + "скрипка".encode("cp1251"), "Line 2"),
        ("太鼓の音".encode("shift-jis"), "code page"),
        ("abc".encode("utf-16")[:-1], "damaged"),
    ],
)
def test_what_cannot_be_decoded_is_refused(data, cause):
    with pytest.raises(InvalidInputError, match=cause):
        decode_text(data)


@pytest.mark.parametrize(
    "text",
    [
        "time,value\n0.5,1.25\n2,-3\n",
        "My table, final\n\nTime ; VALUE\n0,5;1,25\n;\n2;-3",
        "sep=;\ntime;value\n0.5;1.25\n2;-3",
        "0,5\t1,25\n2,0\t-3,0\n",
        "0,5;1,25\n2,0;-3,0\n",
        'Title,,\n"time" , "value",\n"0,5","1,25",\n2,-3,\n',
        "# made by a script\n0.5   1.25\n 2 -3e0\n",
        "0,5 1,25\n2 -3\n",
        "time value\n0.5 1.25;\n2 -3;\n",
        "0.5, 1.25\n2, -3\n",
    ],
)
def test_one_table_in_many_spellings(text):
    table = read_breakpoints_or_table(text.encode())
    columns = [table.column("time"), table.column("value")] if table.header else [0, 1]
    assert [[table.number(row, c) for c in columns] for row in table.rows] == [[0.5, 1.25], [2, -3]]


def test_other_separators_within_text_do_not_mislead():
    table = read_table(b"id,tags\n1,dark;low\n2,high;thin\n")
    assert [row.cells for row in table.rows] == [("1", "dark;low"), ("2", "high;thin")]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('a,b\n\n1,"1,234"\n', "Line 3, column 'b'.*thousands"),
        ("a;b\n0,5;1.234\n", "thousands"),
        ("a,b\n1,3 Hz\n", "'3 Hz' is not a number"),
        ("a,b\n1,1e999\n", "not a number"),
        ("a,b\n1,2,5\n", "Line 2 has 3 cells"),
        ('a,b\n1,"2\n3,4\n', "line 2"),
        ("a,b,B\n1,2,3\n", "two columns"),
        ("\n\n", "empty"),
    ],
)
def test_a_doubtful_table_is_refused_with_its_place(text, cause):
    def numbers():
        table = read_table(text.encode())
        return [table.number(row, table.column("b")) for row in table.rows]

    with pytest.raises(InvalidInputError, match=cause):
        numbers()


@pytest.mark.parametrize("start", [b"PK\3\4\x14\0", b"{\\rtf1\\ansi Hello}"])
def test_an_office_file_is_named_as_such(start):
    with pytest.raises(InvalidInputError, match="workbook"):
        decode_text(start)


def test_written_text_is_no_formula_and_reads_back():
    texts = ["=1+1", "+a", "-b", "@c", "'=d", "'e", 'say "x" , y;z', "two\nlines", "é"]
    texts += ["a;=1+1;'@b", "c\n=2"]
    data = write_csv(["n", "text"], [(-1.5, text) for text in texts])
    assert b"-1.5,'=1+1" in data
    assert not any(bytes([mark, sign]) in data for mark in b",;\n" for sign in b"=+@")
    assert b",-" not in data
    assert [row.cells for row in read_table(data).rows] == [("-1.5", text) for text in texts]
