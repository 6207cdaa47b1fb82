from fbms.cli.import_series import main

CHAIN = "symbol,bid,ask\nXYZ   270115C00030000,1.1,1.25\nXYZ190118P00030000,0,0.05\n"
PRINTED = "symbol,bid,ask\nXYZ270115C00030000,1.10,1.25\nXYZ190118P00030000,,0.05\n"


def run(tmp_path, text, *options):
    path = tmp_path / "chain.csv"
    path.write_text(text)
    return main([str(path), *options])


def test_a_dry_run_prints_every_series_even_if_expired(tmp_path, capsys):
    assert run(tmp_path, CHAIN, "--dry-run") == 0
    assert capsys.readouterr() == (PRINTED, "")


def test_a_dry_run_prints_the_good_rows_and_names_the_bad(tmp_path, capsys):
    assert run(tmp_path, f"{CHAIN}XYZ27,1,2\n", "--dry-run") == 1
    printed = capsys.readouterr()
    assert printed.out == PRINTED
    assert "line 4: the symbol 'XYZ27'" in printed.err


def test_one_bad_row_stops_an_import(tmp_path, capsys):
    assert run(tmp_path, f"{CHAIN}XYZ27,1,2\n") == 1
    assert "Nothing was imported" in capsys.readouterr().err


def test_options_settle_what_the_file_leaves_open(tmp_path, capsys):
    text = "expiry,strike,type\n02/04/2027,30,C\n"
    assert run(tmp_path, text, "--dry-run", "--day-first", "--underlying", "XYZ") == 0
    assert "XYZ270402C00030000,," in capsys.readouterr().out


def test_flags_say_what_a_column_is_and_name_an_adjusted_root(tmp_path, capsys):
    text = "root,expiry,strike,type,multiplier,Achat,Vente\nXYZ,2027-01-15,30,C,10,1.15,1.25\n"
    assert run(tmp_path, text, "--dry-run", "--column=6=bid", "--column", "vente=ask", "--root", "xyz7") == 0
    assert "XYZ7270115C00030000,1.15,1.25" in capsys.readouterr().out


def test_a_cause_is_named_once_however_many_rows_it_spoils(tmp_path, capsys):
    rows = "".join(f"XYZ270115C{n:05}000,x{n},2\n" for n in range(1, 1201))
    assert run(tmp_path, f"{CHAIN}{rows}XYZ27,1,2\n", "--dry-run") == 1
    assert [line.partition(": ")[2] for line in capsys.readouterr().err.splitlines()] == [
        "line 4: the bid 'x1' is not a number (1,200 rows like it: 4, 5, 6, 7, 8, …)",
        "line 1204: the symbol 'XYZ27' is not an option symbol such as XYZ270115C00030000",
    ]


def test_a_missing_file_is_named(tmp_path, capsys):
    assert main([str(tmp_path / "none.csv"), "--dry-run"]) == 1
    assert "none.csv: No such file" in capsys.readouterr().err
