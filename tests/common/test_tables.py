from emgrig_tools.common.tables import table_text


def test_wide_letters_are_aligned_and_nothing_is_taken_for_markup():
    rows = [("拳", 5), ("[b]:x:", 100)]
    assert table_text(rows, ["name", "n"]).splitlines() == ["name      n", "拳        5", "[b]:x:  100"]


def test_a_long_cell_stays_on_one_line(monkeypatch):
    monkeypatch.setenv("COLUMNS", "20")
    cure = " ".join(["word"] * 100)
    assert table_text([("ok", cure)], words=2) == f"ok  {cure}"
