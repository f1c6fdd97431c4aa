from decimal import Decimal

import pyreadstat
from lxml import etree

from tests.bimo.documents.test_package import built  # noqa: F401


def test_a_number_is_as_long_as_its_digits_and_text_as_its_storage(built):  # noqa: F811
    frame, meta = pyreadstat.read_xport(str(built.file("clinsite.xpt")))
    items = list(etree.parse(built.file("define.xml")).iterfind(".//{*}ItemDef"))
    assert {item.get("DataType") for item in items} == {"text", "integer", "float"}
    for item in items:
        name, length, decimals = item.get("Name"), int(item.get("Length")), int(item.get("SignificantDigits", 0))
        if item.get("DataType") == "text":
            assert length == meta.variable_storage_width[name]
            continue
        numbers = [Decimal(f"{abs(value):.12g}") for value in frame[name].dropna()]
        assert length - decimals == len(str(int(max(numbers, default=0))))
        assert decimals == max((-number.as_tuple().exponent for number in numbers), default=0)
