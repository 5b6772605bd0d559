import pytest

from silwatch.errors import InputError
from silwatch.readers.containers import open_parts
from silwatch.readers.settings import Configuration, parse_settings
from silwatch.readers.tables import read_table


@pytest.fixture
def read():
    """Read text or bytes as one of a plant's tables, with settings if there are any."""

    def table(name, content, toml=""):
        configuration = parse_settings(toml.encode(), "silwatch.toml") if toml else Configuration()
        data = content.encode() if isinstance(content, str) else content
        part = open_parts(data, f"{name}.csv", configuration.format_of(f"{name}.csv"))[0]
        result = read_table(part.whole(), name, configuration)
        if result.problems:
            raise InputError(*result.problems)
        return result

    return table
