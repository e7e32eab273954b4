from caterpillar.cli.records import print_record


def test_nested_values_get_lines_of_their_own_and_empty_ones_are_left_out(capsys):
    summary = {"tags": ["ADJ", "NOUN"], "held_out": {"words": 12, "accuracy": 0.91667}}
    print_record({"options": {"order": 3, "most": None}, "summary": summary, "none": {}}, False)
    assert capsys.readouterr().out.splitlines() == [
        "options           order: 3",
        "summary.tags      ADJ, NOUN",
        "summary.held_out  words: 12, accuracy: 0.917",
    ]
