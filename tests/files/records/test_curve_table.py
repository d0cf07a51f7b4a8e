import re

import numpy as np
import pytest
from pytest import approx
from support import curve_text, shot

from metro import InputError
from metro.files.records.layouts import read_file
from metro.files.records.reading import Context

TIME, SIGNAL = shot(points=60)
CLEAN = curve_text(TIME, SIGNAL)
BODY = CLEAN.split("\n", 1)[1]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def read(tmp_path, content, **options):
    (tmp_path / "shot").write_bytes(content.encode() if isinstance(content, str) else content)
    return read_file(tmp_path / "shot", Context(**options))[0].content


SPELLINGS = {
    "clean": CLEAN,
    "brackets": "Time (ms),Signal (V)\n" + BODY,
    "square brackets": "t [ms],Detector [V]\n" + BODY,
    "underscores": "time_ms,signal_V\n" + BODY,
    "capitals": CLEAN.upper(),
    "row of units": "time,signal\nms,V\n" + BODY,
    "rule under the titles": "time/ms,signal/V\n-----,-----\n" + BODY,
    "commented titles": "# " + CLEAN,
    "spaces": "Time (ms)  Signal (V)\n" + BODY.replace(",", "   "),
    "spaces and decimal commas": GERMAN.replace(";", " "),
    "semicolons": GERMAN,
    "tabs and decimal commas": GERMAN.replace(";", "\t"),
    "quoted decimal commas": "\n".join('"' + line.replace(";", '","') + '"' for line in GERMAN.splitlines()),
    "title and empty rows": "Shot 3, 25 °C\n,\n\n" + CLEAN.replace("\n", "\n\n") + ",\n",
    "footer": CLEAN + "End of data\n",
    "old Mac": CLEAN.replace("\n", "\r"),
    "mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16, no mark": CLEAN.encode("utf-16-be"),
    "Shift JIS": ("時間/ms,信号/V\n" + BODY).encode("cp932"),
    "titles of several words": "Time (ms)  Raw signal (V)  Model (V)\n" + BODY.replace(",", " ").replace("\n", " 7\n"),
    "two time columns": "Time (ms),Pulse (V),Time (ms),Detector (V)\n"
    + "".join(f"{at},0,{line}\n" for at, line in enumerate(BODY.splitlines())),
    "beside a theory": "t/ms,Measured (V),Theoretical signal (V)\n" + BODY.replace("\n", ",7\n"),
    "heading on diffusivity": "# Thermal diffusivity at room temperature\n" + CLEAN,
    "pasted": f"```csv\n{CLEAN}```\n",
    "accounts": re.sub(r"-([\d.]+)", r"(\1)", CLEAN),
    "minus signs": CLEAN.replace("-", "−"),
    "index first": "\n".join(f"{at or 'index'},{line}" for at, line in enumerate(CLEAN.splitlines())),
    "signal first": "\n".join(",".join(line.split(",")[::-1]) for line in CLEAN.splitlines()),
    "Linseis": "t_in_ms  \tRise_in_V \tt_modell \tY_modell \r\n"
    + "".join(
        line.replace(",", " \t") + ("\t1.0\t2.0" if at < 9 else "") + " \r\n"
        for at, line in enumerate(BODY.splitlines())
    ),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_spellings_give_the_clean_record(tmp_path, name):
    record = read(tmp_path, SPELLINGS[name])
    assert record.time == approx(TIME, abs=1e-9)
    assert record.signal == approx(SIGNAL, abs=1e-5)
    assert (record.unit, record.flags) == ("V", ())


@pytest.mark.parametrize(("sign", "encoding"), [("µ", "cp1252"), ("μ", "gbk"), ("μ", "cp932"), ("u", "ascii")])
def test_microseconds(tmp_path, sign, encoding):
    assert read(tmp_path, CLEAN.replace("ms", sign + "s").encode(encoding)).time == approx(TIME / 1000, abs=1e-12)


def test_the_time_unit_is_never_guessed(tmp_path):
    for text in (BODY, "time,signal\n" + BODY):
        with pytest.raises(InputError, match="line 1: the time column has no unit"):
            read(tmp_path, text)
        assert read(tmp_path, text, time_unit="ms").time == approx(TIME, abs=1e-9)
    with pytest.raises(InputError, match="contradicts"):
        read(tmp_path, CLEAN, time_unit="s")


def test_missing_samples_are_counted(tmp_path):
    lines = CLEAN.splitlines()
    lines[10], lines[-1] = lines[10].split(",")[0] + ",NaN", lines[-1][:5]
    record = read(tmp_path, "\n".join(lines))
    assert record.time == approx(np.delete(TIME, [9, 59]), abs=1e-9)
    assert record.flags[0].message.endswith("2, from line 11")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("time/ms,signal/V\n", "no rows"),
        (b"\x89ABC\0\0\x01", "not a text file"),
        (b"\x89PNG\0\0\x01", "this is a picture"),
        (CLEAN + "1e3,oops\n", "line 62: 'oops' is not a number"),
        (CLEAN + "oops,1\n1e3,1\n", "line 62: 'oops' is not a number"),
        (CLEAN.replace("\n", "\n" + "x,1\n" * 20, 1), "line 2: 'x' is not a number"),
        (CLEAN + BODY, "line 62: time runs backwards"),
        (CLEAN.replace(".", ","), "line 2: the row has 4 cells"),
        (CLEAN + "1,200.5,0.3\n", "line 62: the row has 3 cells"),
        (CLEAN.replace("ms", "kg"), "not a unit of time"),
    ],
)
def test_faults_name_place_and_cause(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, content)
