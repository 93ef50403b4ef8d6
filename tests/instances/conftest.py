import openpyxl
import pytest

import wavebound as wb


@pytest.fixture
def load(tmp_path):
    def call(content, demands=None, **options):
        for name, data in (("file", content), ("demands", demands)):
            if isinstance(data, list):
                book = openpyxl.Workbook()
                for row in data:
                    book.active.append(row)
                book.save(tmp_path / name)
            elif data is not None:
                (tmp_path / name).write_bytes(data.encode() if isinstance(data, str) else data)
        if demands is not None:
            options["demands"] = "all" if demands == "all" else tmp_path / "demands"
        return wb.load(tmp_path / "file", **options)

    return call
