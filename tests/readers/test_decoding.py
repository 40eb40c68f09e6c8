import codecs

import pytest

from windcm.readers.decoding import decode

ROWS = "\n2021-03-01 00:00;1,5;2" * 3 + "\n"


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        *(
            ("Zeit;Öltemperatur °C;温度", encoding)
            for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ),
        ("Zeit;Öltemperatur [°C];Größe m/s²", "cp1252"),
        ("Date;Température réducteur;Coût €", "cp1252"),
        ("Data;Direção;Potência", "cp1252"),
        ("时间;主轴后轴承温度;发电机有功功率(kW)", "gb18030"),
        ("time;温度;功率", "gb18030"),
        ("Время;Температура подшипника;Мощность", "cp1251"),
        ("Czas;Prędkość wiatru;Temperatura łożyska", "cp1250"),
        ("Čas;Výkon;Teplota ložiska převodovky", "cp1250"),
        ("Tid;Gearleje temperatur før køler;Flow m³/h", "cp1252"),
        ("시간;베어링 온도;발전기 출력", "cp949"),
        ("日時;軸受温度;発電機の回転数", "cp932"),
    ],
)
def test_encoding_is_found(header, encoding):
    assert decode((header + ROWS).encode(encoding)) == header + ROWS


def test_stated_encoding_is_used_unless_a_mark_overrules_it():
    assert decode("łożysko".encode("cp1250"), "cp1250") == "łożysko"
    assert decode("łożysko".encode("utf-16"), "cp1250") == "łożysko"


def test_line_ends_accents_and_seams_come_out_in_one_form():
    assert decode("a\r\nb\rc\r\r\n\ufeffe\u0301\x1a".encode()) == "a\nb\nc\né"


@pytest.mark.parametrize("start", [b"", codecs.BOM_UTF8])
def test_windows_letter_in_utf8_spoils_nothing_else(start):
    assert decode(start + "Öl °C,".encode() + b"caf\xe9\n") == "Öl °C,café\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_half_a_last_character_spoils_nothing_else(encoding):
    assert decode("温度\n温".encode(encoding)[:-1]) == "温度\n\ufffd"


@pytest.mark.parametrize("encoding", ["ascii", "klingon", "zlib"])
def test_wrong_encoding_names_the_setting(encoding):
    with pytest.raises(ValueError, match='set "encoding"'):
        decode(b"caf\xe9\n", encoding)


def test_binary_is_refused():
    with pytest.raises(ValueError, match="not a text file"):
        decode(bytes(range(256)))
